"""The catalogue's parameters as Processing's, and Processing's values as the engine's options."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterMatrix,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
    QgsProcessingUtils,
    QgsVectorLayer,
)

from ..planning.catalogue.fleet import BUILT_IN
from ..planning.catalogue.language import tr
from ..planning.catalogue.parameters import Kind, Parameter
from .engine_link import EngineError
from .exporting import export_source, unchanged_file

_SOURCE_TYPES = {
    "point": QgsProcessing.SourceType.TypeVectorPoint,
    "line": QgsProcessing.SourceType.TypeVectorLine,
    "polygon": QgsProcessing.SourceType.TypeVectorPolygon,
    "table": QgsProcessing.SourceType.TypeVector,
}
_FLEET_COLUMNS = 4


def _number(name: str, label: str, parameter: Parameter, optional: bool) -> QgsProcessingParameterNumber:
    types = QgsProcessingParameterNumber.Type
    number_type = types.Integer if parameter.kind is Kind.INTEGER else types.Double
    definition = QgsProcessingParameterNumber(name, label, number_type, parameter.default, optional)
    if parameter.minimum is not None:
        definition.setMinimum(parameter.minimum)
    if parameter.maximum is not None:
        definition.setMaximum(min(parameter.maximum, 2**31 - 1))
    definition.setMetadata({"widget_wrapper": {"decimals": 2}} if parameter.kind is Kind.NUMBER else {})
    return definition


def _fleet(name: str, label: str, optional: bool) -> QgsProcessingParameterMatrix:
    headers = [tr("Type"), tr("Units"), tr("Speed (km/h)"), tr("Moves by (motor or foot)")]
    rows = [[kind, 5, speed, "motor" if motorised else "foot"] for kind, (speed, motorised) in BUILT_IN.items()]
    definition = QgsProcessingParameterMatrix(name, label, len(rows), False, headers, None, optional)
    definition.setGuiDefaultValueOverride([cell for row in rows for cell in row])  # a script must name its fleet
    return definition


def define(parameter: Parameter) -> QgsProcessingParameterDefinition:
    name = parameter.name.upper()
    label = tr(parameter.label)
    default = parameter.default
    optional = not parameter.required and default is None
    values = [value for value, _ in parameter.choices]
    makers: dict[Kind, Callable[[], Any]] = {
        Kind.LAYER: lambda: QgsProcessingParameterFeatureSource(
            name, label, [_SOURCE_TYPES[shape] for shape in parameter.geometry], optional=optional
        ),
        Kind.FILE: lambda: QgsProcessingParameterFile(name, label, optional=optional),
        Kind.FIELD: lambda: QgsProcessingParameterField(name, label, None, parameter.parent.upper(), optional=optional),
        Kind.NUMBER: lambda: _number(name, label, parameter, optional),
        Kind.INTEGER: lambda: _number(name, label, parameter, optional),
        Kind.CHOICE: lambda: QgsProcessingParameterEnum(
            name, label, [tr(text) for _, text in parameter.choices], False, default and values.index(default), optional
        ),
        Kind.TEXT: lambda: QgsProcessingParameterString(name, label, default, optional=optional),
        Kind.FLAG: lambda: QgsProcessingParameterBoolean(name, label, bool(default)),
        Kind.FLEET: lambda: _fleet(name, label, optional),
        Kind.OUTPUT: lambda: QgsProcessingParameterFileDestination(
            name, label, f"{parameter.suffix[1:].upper()} (*{parameter.suffix})", None, name != "OUT", name == "OUT"
        ),
    }
    definition = makers[parameter.kind]()
    definition.setHelp(tr(parameter.help))
    if parameter.advanced:
        definition.setFlags(definition.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return definition


def names_a_file(value: Any) -> bool:
    """A path that is given as text goes to the engine as it is, whether or not QGIS can open it."""
    return (
        isinstance(value, str) and "|" not in value.replace("|layername=", "") and Path(value.split("|")[0]).is_file()
    )


def is_typed_number(parameter: Parameter, value: Any) -> bool:
    """The catalogue reads it, as on the command line. QGIS would refuse 2,5 and would not question 1.000."""
    return parameter.kind in (Kind.NUMBER, Kind.INTEGER) and isinstance(value, str)


def _fleet_rows(value: Any) -> Any:
    """Processing gives a table as one flat list. Text as on the command line works too."""
    cells = [cell or (0 if cell == 0 else "") for cell in (value.split(",") if isinstance(value, str) else value)]
    if any("=" in str(cell) for cell in cells):
        return ",".join(map(str, cells))
    rows = [cells[start : start + _FLEET_COLUMNS] for start in range(0, len(cells), _FLEET_COLUMNS)]
    return [row for row in rows if any(row)]


def layer_value(algorithm: QgsProcessingAlgorithm, name: str, values: Any, context: QgsProcessingContext) -> Any:
    """A path, or else a feature source to export. It looks at the layer, so call it on the main thread."""
    value = values[name]
    if isinstance(value, str):
        layer = QgsProcessingUtils.mapLayerFromString(value, context, False)
        if layer is None and names_a_file(value):
            return value
    if not isinstance(value, QgsProcessingFeatureSourceDefinition):
        layer = algorithm.parameterAsVectorLayer(values, name, context)
        if isinstance(layer, QgsVectorLayer) and (path := unchanged_file(layer)):
            return path
    if (source := algorithm.parameterAsSource(values, name, context)) is None:
        raise EngineError(algorithm.invalidSourceError(values, name))
    return source


def read_value(
    algorithm: QgsProcessingAlgorithm, parameter: Parameter, values: Any, context: QgsProcessingContext
) -> Any:
    name = parameter.name.upper()
    value = values.get(name)
    if value is None or (not value and value != 0):  # QGIS's NULL is false, but is not None
        if name == "OUT":
            return QgsProcessingUtils.generateTempFilename(f"{algorithm.name()}.gpkg")
        return None
    if parameter.kind is Kind.LAYER:
        return layer_value(algorithm, name, values, context)
    if parameter.kind is Kind.FLEET:
        return _fleet_rows(value)
    if parameter.kind is Kind.CHOICE:
        named = isinstance(value, str) and not value.isdigit()
        return value if named else parameter.choices[algorithm.parameterAsEnum(values, name, context)][0]
    if is_typed_number(parameter, value):
        return value
    readers = {
        Kind.NUMBER: algorithm.parameterAsDouble,
        Kind.INTEGER: algorithm.parameterAsDouble,
        Kind.FLAG: algorithm.parameterAsBoolean,
        Kind.OUTPUT: algorithm.parameterAsFileOutput,
    }
    return readers.get(parameter.kind, algorithm.parameterAsString)(values, name, context)


def as_option(parameter: Parameter, value: Any, folder: Path, cancelled: Callable[[], bool]) -> Any:
    """What `read_value` gave, with any feature source exported."""
    if parameter.kind is Kind.LAYER and value is not None and not isinstance(value, str):
        return export_source(value, folder, cancelled)
    return value
