"""Print one closing line for several pytest runs, from their JUnit files."""

import sys
from xml.etree import ElementTree


def main(files: list[str]) -> None:
    suites = [suite for file in files for suite in ElementTree.parse(file).iter("testsuite")]
    tests, failures, errors, skipped, seconds = (
        sum(float(suite.attrib[key]) for suite in suites) for key in ("tests", "failures", "errors", "skipped", "time")
    )
    counts = {"failed": failures + errors, "passed": tests - failures - errors - skipped, "skipped": skipped}
    print(", ".join(f"{count:.0f} {word}" for word, count in counts.items() if count), f"in {seconds:.2f}s")


if __name__ == "__main__":
    main(sys.argv[1:])
