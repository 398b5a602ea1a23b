"""Inside QGIS: ask every question of the sample city from the panel, with a screenshot of each form and map."""

import runpy
from pathlib import Path

clicks = runpy.run_path(str(Path(__file__).with_name("desktop_panel.py")))
click, panel, screenshot = clicks["click"], clicks["panel"], clicks["screenshot"]


def ask(tool, report, folder, name, **values):
    panel().question.choose(tool)
    for option, value in values.items():
        panel().question.form[option].set_value(value)
    yield from screenshot(folder, f"{name}_question")
    click(panel().question.run)
    yield from clicks["wait_for_result"]()
    yield from screenshot(folder, f"{name}_result")
    report[name] = clicks["describe_result"]()
    click(panel().result.back)


def steps(report, folder):
    yield from clicks["wait_for_panel"]()
    click(panel().streets.next)
    tools = panel().question.tools
    for tool in map(tools.itemData, range(tools.count())):
        yield from ask(tool, report, folder, tool)
