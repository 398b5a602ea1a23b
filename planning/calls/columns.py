"""Which column of a dispatch log holds what. Patterns match a heading without its case, accents and punctuation."""

import re
from collections.abc import Callable, Sequence

import pandas as pd

from ...solvers.errors import InputError
from ..catalogue.language import tr
from ..catalogue.options import Options
from ..tables import Table
from ..tables.dating import sample_moments, time_column
from ..tables.words import heading_key

STAGES = ("dispatched", "en_route", "arrived", "cleared")

_NUMBER = "(id|no|nr|num|numero|number|key|code|codigo|cod|ref|protocolo)"
# For each role, the likeliest pattern comes first. Roles take their columns in this order.
_TIMES = {
    "arrived": ("onscene|atscene|nolocal|nacena", "arriv|chegad|llegad|attendance"),
    "en_route": ("enroute|enrt|rolling|responding|saida|partida|desloc|acaminho", "activation|mobile|responsed[at]"),
    "cleared": (
        "availab|inservice|disponi|liberac|liberad",
        "clear|clos|encerr|termin|finaliz|conclu|fechament|complet|finish|retorno|^(datahora|data|hora|dt|dh)?fim",
        "^end|end(time|date|datetime|dttm)?$",
    ),
    "dispatched": ("dispatch|despach|empenh|acionam|mobili[sz]", "assign|^disp|notified"),
    "received": (
        "receiv|rcv|recv|receb|recepc|pickup",
        "call|chamad|ligac|solicit|psap",
        "creat|queued|abert|criac|report|alarm|^add|open|entry|entered|regist|inicio|start|incident|ocorrencia|event",
    ),
}
# Such columns time the patient's trip or the record, or hold a duration.
_OTHER_TIMES = re.compile(r"hosp|transport|destin|updat|atualiz|load|asof|second|minut|durat|duracao|elapsed|^tempo")
_OTHERS = {
    "id": (
        rf"^(call|cad|cadevent|cadevnt|cadincident|chamad[ao]){_NUMBER}?$|^{_NUMBER}(d[aeo])?chamad[ao]$",
        rf"(incident|event|evento|ocorrencia|atendimento|item){_NUMBER}$|^{_NUMBER}(d[aeo])?(ocorrencia|atendimento)$",
        r"^(incident|event|ocorrencia|atendimento|protocolo|talao|id|numero)$|item$",
    ),
    "priority": (
        "finalprior|prior[a-z]*final",
        "^(call)?prior(ity|idade|idad)$",
        "priorit|priorid|^prio?$",
        "urgen|severity|gravidade|acuity|risco",
    ),
    "unit": (
        rf"^(primary|first|responding)?(unit|vehicle|apparatus|resource|car|callsign|radio)({_NUMBER}|name|callsign)?$",
        rf"^({_NUMBER}|prefixo)?(d[aeo])?(viatura|vtr|unidade|veiculo|recurso|equipe|guarnicao|ambulancia|prefixo)$",
    ),
    "station": (rf"^(unit|home|from|deployedfrom)?(station|post|base|posto|quartel)({_NUMBER}|name|deorigem)?$",),
    "own_work": (
        "onview|selfinit|officerinit|proactive|iniciativa|deparou",
        "source|howreceived|receivedvia|origem|^origin$|^calltype(indicator)?$",
    ),
    "outcome": ("cancel", "disposition(text|desc)", "disposition|desfecho|outcome", "status|situacao|resultado"),
}
_ORIGIN = "(unit|vehicle|origin|start|from|avl|viatura|origem|partida|saida)"
_AXES = {"origin_x": "(longitude|long|lon|lng|x)", "origin_y": "(latitude|lat|y)"}
_SAMPLE_ROWS = 5000
_MOST_ROWS_PER_CALL = 10  # on average; a column that repeats more names a kind of call


def role_labels() -> dict[str, str]:
    return {
        "received": tr("time received"),
        "dispatched": tr("time dispatched"),
        "en_route": tr("time en route"),
        "arrived": tr("time of arrival"),
        "cleared": tr("time cleared"),
        "id": tr("id"),
        "priority": tr("priority"),
        "unit": tr("unit"),
        "station": tr("post"),
        "own_work": tr("mark of work that officers began"),
        "outcome": tr("outcome"),
        "origin_x": tr("X of the unit"),
        "origin_y": tr("Y of the unit"),
    }


def _holds_times(table: Table, column: str) -> bool:
    """Small numbers, such as a call's number or minutes on scene, could pass for clock times. They need a heading."""
    moments = sample_moments(table, column)
    if moments is None or not moments.has_times:
        return False
    return not table.is_numeric(column) or moments.has_dates or bool(re.search("time|hora", heading_key(column)))


def _tells_calls_apart(table: Table, column: str) -> bool:
    cells = table.frame[column].dropna().head(_SAMPLE_ROWS)
    return len(cells) > 0 and len(pd.unique(cells)) * _MOST_ROWS_PER_CALL >= len(cells)


def _matching(columns: Sequence[str], patterns: Sequence[str], fits: Callable[[str], bool]) -> list[str]:
    named = [column for pattern in patterns for column in columns if re.search(pattern, heading_key(column))]
    return [column for column in dict.fromkeys(named) if fits(column)]


def _chosen_columns(table: Table, options: Options) -> dict[str, str]:
    chosen = {role: table.find(options.get(f"log_{role}_field")) for role in (*_TIMES, *_OTHERS)}
    for role in _TIMES:
        if (column := chosen[role]) and sample_moments(table, column) is None:
            raise InputError(
                "In {file}, “{field}” holds no dates or times. Choose another field, or write them as "
                "2024-12-31 07:30.",
                file=table.file,
                field=column,
            )
    return {role: column for role, column in chosen.items() if column}


def log_columns(table: Table, options: Options) -> dict[str, str]:
    """By role, for those that the log has. It always has `received`."""
    found = _chosen_columns(table, options)

    def take(role: str, patterns: Sequence[str], fits: Callable[[str], bool]) -> None:
        free = [column for column in table.columns if column not in found.values()]
        if role not in found and (columns := _matching(free, patterns, fits)):
            found[role] = columns[0]
            table.reading.rivals[role] = columns[1:]

    for role, patterns in _TIMES.items():
        take(role, patterns, lambda name: not _OTHER_TIMES.search(heading_key(name)) and _holds_times(table, name))
    take("id", _OTHERS["id"], lambda name: _tells_calls_apart(table, name))
    for role in [role for role in _OTHERS if role != "id"]:
        take(role, _OTHERS[role], lambda name: bool(table.frame[name].notna().any()))
    for role, axis in _AXES.items():
        take(role, [f"^{_ORIGIN}{axis}$|^{axis}(d[ae])?{_ORIGIN}$"], table.is_numeric)
    if "received" not in found:
        found["received"] = _plain_time_column(table, found)
    for role, label in role_labels().items():
        if role in found:
            table.reading.take_column(role, found[role], label=label)
    return found


def without(table: Table, columns: Sequence[str]) -> Table:
    return Table(table.frame.drop(columns=list(columns)), table.file, table.mark, table.reading)


def _plain_time_column(table: Table, found: dict[str, str]) -> str:
    if column := time_column(without(table, list(set(found.values())))):
        return column
    raise InputError(
        "{file} has no column with the time at which each call was received. Choose it with "
        "{option:log_received_field}. Its columns are: {names}.",
        file=table.file,
        names=", ".join(table.columns[:40]),
    )
