"""One made-up FMEA, laid out in the ways that teams keep theirs."""

import csv
import io
import math
from itertools import groupby, pairwise

import openpyxl

FIELDS = ("item", "failure_mode", "effect", "severity", "cause", "occurrence", "detection")
ROWS = [
    ("Seal", "Leak", "Loss of containment", 8, "Dry running", 4, 5),
    ("Seal", "Leak", "Loss of containment", 8, "Worn faces", 6, 3),
    ("Seal", "Overheats", "Trip", 5, "Blocked flush line", 3, 7),
    ("Bearing", "Seizure", "Pump stops", 9, "Lack of grease", 2, 6),
    ("Bearing", "Seizure", "Pump stops", 9, "Misalignment", 5, 4),
    ("Control valve", "Sticks", "Loss of flow control", 6, "Deposits on the stem", 7, 2),
]
ENGLISH = ("Item", "Failure Mode", "Effect", "Severity", "Cause", "Occurrence", "Detection")
# The first row alone is rated again.
AFTER = (8, 2, 3)
TITLE_BLOCK = [
    ["FAILURE MODE AND EFFECTS ANALYSIS"],
    ["Item:", "Process pump", None, "Responsibility:", "J. Doe", None, "FMEA number:", 1042],
    ["Model year", 2024, None, "Key date", "2024-03-01", None, "FMEA date (revised)", "2024-06-01"],
    ["Core team: operations, maintenance"],
    [],
]


def as_csv(lines, delimiter=",", encoding="utf-8"):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(lines)
    return text.getvalue().encode(encoding)


def as_xlsx(sheets, merged=(), hidden=()):
    """`sheets` maps names to lines. `merged` has (top, bottom, left, right) on the last, from 1."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, lines in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for line in lines:
            sheet.append(line)
    for top, bottom, left, right in merged:
        sheet.merge_cells(start_row=top, end_row=bottom, start_column=left, end_column=right)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def rpn(row):
    return row[3] * row[5] * row[6]


def abridged(mark=None):
    """The rows with whatever repeats the row above replaced by `mark`."""
    lines = [list(ROWS[0])]
    for above, row in pairwise(ROWS):
        same = next(at for at in range(len(row)) if row[at] != above[at])
        lines.append([mark] * same + list(row[same:]))
    return lines


def with_results(lines, between=("Fit a trip",)):
    """Adds the RPN, the cells `between`, and the second set of ratings with its RPN."""
    first, *others = ([*line, rpn(row)] for line, row in zip(lines, ROWS, strict=True))
    return [[*first, *between, *AFTER, math.prod(AFTER)], *others]


def vertical_merges(first_row):
    for column in range(4):
        top = first_row
        for _, group in groupby(ROWS, key=lambda row: row[: column + 1]):
            size = len(list(group))
            if size > 1:
                yield top, top + size - 1, column + 1, column + 1
            top += size


def classic_form():
    """The AIAG fourth-edition form: groups over two header rows, and merged cells."""
    top = [
        "Item / Function",
        "Potential Failure Mode",
        "Potential Effect(s) of Failure",
        "S\nE\nV",
        "Potential Cause(s)/Mechanism(s) of Failure",
        "O\nc\nc\nu\nr",
        "Current Design Controls",
        None,
        "D e t e c",
        "R.P.N.",
        "Recommended Action(s)",
        "Responsibility & Target Completion Date",
        "Action Results",
    ]
    bottom = [None] * 6 + ["Prevention", "Detection"] + [None] * 4
    bottom += ["Actions Taken", "Sev", "Occ", "Det", "RPN"]
    lines = with_results(abridged(), ("Fit a trip", "Ana", "Done"))
    lines = [[*line[:6], "Procedure", "Inspect every 500 h", *line[6:]] for line in lines]
    return [*TITLE_BLOCK, top, bottom, *lines]


def classic_workbook():
    upright = [(6, 7, column, column) for column in (1, 2, 3, 4, 5, 6, 9, 10, 11, 12)]
    merged = [(1, 1, 1, 17), (6, 6, 7, 8), (6, 6, 13, 17), *upright, *vertical_merges(8)]
    return as_xlsx({"DFMEA": classic_form()}, merged)


def aiag_vda():
    groups = ["STRUCTURE ANALYSIS (STEP 2)", None, None, "FUNCTION ANALYSIS (STEP 3)"]
    groups += ["FAILURE ANALYSIS (STEP 4)", None, None, None, "RISK ANALYSIS (STEP 5)"]
    groups += [None] * 4 + ["OPTIMIZATION (STEP 6)"]
    header = [
        "1. Next Higher Level",
        "2. Focus Element",
        "3. Next Lower Level or Characteristic Type",
        "2. Focus Element Function and Requirement",
        "1. Failure Effects (FE) to the Next Higher Level Element and/or End User",
        "Severity (S) of FE",
        "2. Failure Mode (FM) of the Focus Element",
        "3. Failure Cause (FC) of the Next Lower Element or Characteristic",
        "Current Prevention Control (PC) of FC",
        "Occurrence (O) of FC",
        "Current Detection Controls (DC) of FC or FM",
        "Detection (D) of FC/FM",
        "DFMEA AP",
        "DFMEA Preventive Action",
        "Responsible Person's Name",
        "Status",
        "Severity (S)",
        "Occurrence (O)",
        "Detection (D)",
    ]
    lines = [
        ["Pump", item, "Material", "Contain", effect, s, mode, cause, "Review", o, "Test", d, "M"]
        for item, mode, effect, s, cause, o, d in ROWS
    ]
    lines[0] += ["Fit a trip", "Ana", "Open", *AFTER]
    return as_xlsx({"Form": [groups, header, *lines]})


def among_other_sheets():
    guide = [["Rating", "Severity", "Occurrence", "Detection"]]
    guide += [[n, "Some harm", f"1 in {n}00", "Likely seen"] for n in range(1, 11)]
    lookup = [["S", "O", "D", "AP"], *([s, o, 1, "L"] for s in range(1, 9) for o in range(1, 9))]
    other = [ENGLISH, *[("Car", "Flat tyre", "Stops", 7, "Nail", 2, 2)] * 9]
    sheets = {"Cover": TITLE_BLOCK, "Scales": guide, "AP": lookup, "Example": other, "Old": other}
    return as_xlsx(sheets | {"Empty": [], "Pump": [ENGLISH, *ROWS]}, hidden=["Old"])


def with_guidance():
    """Six Sigma templates ask a question under each header, and pre-fill the RPN's formula."""
    header = ["Process Step/Input", "Potential Failure Mode", "Potential Failure Effects"]
    header += ["SEVERITY (1 - 10)", "Potential Causes", "OCCURRENCE (1 - 10)", "DETECTION (1 - 10)"]
    questions = [
        "What is the step under investigation?",
        "List the ways the step could lose its function",
        "What is the impact on the customer if this is not prevented?",
        "How severe is the effect?",
        "What causes the step to go wrong?",
        "How often does the cause occur?",
        "How well can you detect the cause?",
    ]
    unused = [[None] * 7 + [0]] * 3
    lines = [[*row, rpn(row)] for row in ROWS]
    return as_xlsx({"FMEA": [[*header, "RPN"], questions, *lines, *unused]})


def staircase():
    """Items and modes stand on lines of their own, above their causes."""
    lines = [ENGLISH]
    for item, of_item in groupby(ROWS, key=lambda row: row[0]):
        lines.append([item])
        for mode, of_mode in groupby(of_item, key=lambda row: row[1:4]):
            lines += [[None, *mode], *([None] * 4 + list(row[4:]) for row in of_mode)]
    return as_xlsx({"FMEA": lines})


def for_print():
    header = [["Failure", None, None, "Risk"], ENGLISH, [f"({n})" for n in range(1, 8)]]
    footer = [[], [None, "Average", None, 7.5, None, 4.5, 4.5], ["Approved by: J. Doe"]]
    lines = [*TITLE_BLOCK, *header, *ROWS[:3], ["Page 1 of 2"], *header, *ROWS[3:], *footer]
    return as_xlsx({"FMEA": lines})


def alternating():
    top = ["Component", "Mode", "Effect", "Cause", "Severity", None, "Occurrence", None]
    bottom = [None] * 4 + ["Before", "After"] * 4
    lines = []
    for at, (item, mode, effect, s, cause, o, d) in enumerate(ROWS):
        after = (*AFTER, math.prod(AFTER)) if at == 0 else [None] * 4
        pairs = zip((s, o, d, s * o * d), after, strict=True)
        lines.append([item, mode, effect, cause, *(value for pair in pairs for value in pair)])
    return as_xlsx({"FMEA": [[*top, "Detection", None, "RPN"], bottom, *lines]})


def split_labels():
    """Old forms break each header over several lines of cells."""
    header = [
        ["Part", "Potential", "Potential", None, "Potential", None, None],
        ["Name", "Failure", "Effects of", "SEV", "Causes of", "OCC", "DET"],
        [None, "Mode", "Failure", None, "Failure", None, None],
    ]
    return as_xlsx({"FMEA": [*header, *ROWS]})


def grouped_ratings():
    top = [None, "No.", "Equipment", "Failure mode", "Effect", "Cause", "Initial risk", None, None]
    top += [None, "Action", "Residual risk"]
    bottom = [None] * 6 + ["S", "O", "D", "S x O x D", None, "S", "O", "D"]
    lines = [
        [None, at + 1, item, mode, effect, cause, s, o, d, s * o * d]
        for at, (item, mode, effect, s, cause, o, d) in enumerate(ROWS)
    ]
    lines[0] += ["Fit a trip", None, *AFTER[1:]]
    return as_xlsx({"FMEA": [[], [None, "Pump FMEA"], top, bottom, *lines]})


def worded_ratings():
    lines = [
        (*row[:3], f"{row[3]} - High", row[4], f"Low ({row[5]})", chr(0xFF10 + row[6]))
        for row in ROWS
    ]
    return as_csv([ENGLISH, *lines])


def with_look_alikes():
    header = ["Item", "Failure Mode ID", "Component", *ENGLISH[1:], "Severity class", "S x O"]
    header += ["Detection method", "Frequency (days)"]
    lines = [
        [at, f"FM-{at}", *row, "II", row[3] * row[5], "Look", 7] for at, row in enumerate(ROWS, 1)
    ]
    return as_csv([header, *lines])


def with_remarks():
    header = [
        "Item\nWhat function does the part serve?",
        "Failure mode (the way its function is lost, with any effect)",
        "Effects: what the customer sees if no control stops it",
        "Severity (how bad it is if there is no detection)",
        "Cause - why it occurs despite the current controls",
        "Occurrence (how often the cause arises after start-up)",
        "Detection\nHow likely are controls to see it before it occurs?",
    ]
    return as_xlsx({"FMEA": [header, *ROWS]})


def title_touching_header():
    title = [None, "Failure Modes, Effects and Criticality Analysis"]
    entries = ["Process name", "Pumping", None, "Responsible", "Ana", "Revised", "B"]
    lines = [["x", *row] for row in ROWS]
    return as_xlsx({"FMEA": [title, entries, ["Mark", *ENGLISH], *lines]})


def effects_by_level():
    """MIL-STD-1629 forms divide the effect."""
    top = ["Item", "Failure mode", "Failure effects", None, None, "S", "Cause", "O", "D"]
    lines = [[*row[:2], None, row[2], None, *row[3:]] for row in ROWS]
    return as_xlsx({"FMECA": [top, [None, None, "Local", "System", "End"], *lines]})


def with_sections_and_key():
    key = [[], [None, None, "Rated in the March workshop"], [None, None, "Key", "Severity"]]
    key += [[None, None, word, rating] for word, rating in (("Minor", 2), ("Grave", 9))]
    header = [*ENGLISH[:2], "Consequence", *ENGLISH[3:]]
    lines = [["1. Wet end", None, "Reviewed with operations"], *ROWS[:3], [], ["2. Drive end"]]
    return as_csv([header, *lines, *ROWS[3:], *key])


def french_grid():
    top = ["N°", "Élément", "Défaillance", None, None, "Détection", "Criticité", None, None, None]
    bottom = [None, None, "Mode", "Cause", "Effet", None, "F", "G", "N", "C"]
    lines = [
        [at, item, mode, cause, effect, "Visuelle", o, s, d, s * o * d]
        for at, (item, mode, effect, s, cause, o, d) in enumerate(ROWS, start=1)
    ]
    return as_csv([["AMDEC machine"], top, bottom, *lines], ";", "cp1252")


def two_lines_a_row():
    """Every cell is merged with the one below it, but for the two kinds of control."""
    lines = [line for row in ROWS for line in ([*row, "P: design"], [None] * 7 + ["D: test"])]
    merged = [(top, top + 1, at, at) for top in range(2, 14, 2) for at in range(1, 8)]
    return as_xlsx({"FMEA": [[*ENGLISH, "Controls"], *lines]}, merged)


LAYOUTS = {
    "with remarks": with_remarks,
    "title touching header": title_touching_header,
    "effects by level": effects_by_level,
    "with sections and key": with_sections_and_key,
    "French grid": french_grid,
    "two lines a row": two_lines_a_row,
    "blank means as above": lambda: as_csv([ENGLISH, *abridged()]),
    "ditto marks": lambda: as_csv([ENGLISH, *abridged('"')]),
    "title block": lambda: as_csv([*TITLE_BLOCK, ENGLISH, *ROWS], ";", "utf-16"),
    "merged cells": lambda: as_xlsx({"FMEA": [ENGLISH, *ROWS]}, list(vertical_merges(2))),
    "among other sheets": among_other_sheets,
    "with guidance": with_guidance,
    "staircase": staircase,
    "for print": for_print,
    "split labels": split_labels,
    "worded ratings": worded_ratings,
    "with look-alikes": with_look_alikes,
}
RATED_AGAIN = {
    "classic workbook": classic_workbook,
    "classic form as CSV": lambda: as_csv(classic_form()),
    "AIAG-VDA": aiag_vda,
    "alternating": alternating,
    "grouped ratings": grouped_ratings,
}

# The seven fields, the RPN, the action, and the second set of ratings with its RPN.
HEADERS = [
    "Item|Mode|Effect|S|Cause|O|D|RPN|Action|S|O|D|RPN",
    "Part|Failure|Consequence|Sev|Root cause|Occ|Det|RPN|Actions|New Sev|New Occ|New Det|New RPN",
    "PROCESSSTEP|FAILUREMODE|FAILUREEFFECT|S|ROOTCAUSE|O|D|RPN|FAILUREMEASURE|S_2|O_2|D_2|RPN_2",
    "item|failure_mode|effect|sev|cause|occ|det|rpn|action|sev2|occ2|det2|rpn2",
    "Component|FailureMode|Effects|Impact|Causes|Likelihood|Detectability|Risk score|Mitigation"
    "|Residual impact|Residual likelihood|Residual detectability|Residual risk score",
    "Asset|Failure mode|End effect|Severity rating|Failure cause|Probability of occurrence"
    "|Probability of detection|Risk Priority Number|Task|S'|O'|D'|RPN'",
    "Process step|Potential failure mode|Potential effect|SEV|Potential cause|OCCURENCE|DET|RPN"
    "|Actions recommended|pSEV|pOCC|pDET|pRPN",
    "Pieza|Modo de fallo potencial|Efecto potencial del fallo|Gravedad (9)"
    "|Causa potencial del fallo|Ocurrencia (8)|Detección (10)|Nº Prioridad Riesgo (NPR)"
    "|Acciones recomendadas|Gravedad|Ocurrencia|Detección|NPR",
    "Componente|Modo de falla|Efecto|G|Causa|F|D|IPR|Acción correctora|G|F|D|IPR",
    "Elemento|Falla|Efectos|Severidad|Causas|Frecuencia|Detectabilidad|NPR|Acciones|Nueva severidad"
    "|Nueva frecuencia|Nueva detectabilidad|Nuevo NPR",
    "Élément|Mode de défaillance|Effet|Gravité|Cause|Fréquence|Non-détection|Criticité"
    "|Action corrective|G'|F'|D'|C'",
    "Composant|Défaillance|Effets|G|Causes|F|N|C|Actions|G|F|N|C",
    "Organe|Mode|Effet|Sévérité|Cause|Occurrence|Détectabilité|IPR|Action|Sévérité après"
    "|Occurrence après|Détectabilité après|IPR après",
    "Bauteil|Möglicher Fehler|Mögliche Fehlerfolge|B|Mögliche Fehlerursache|A|E|RPZ"
    "|Empfohlene Maßnahmen|B|A|E|RPZ",
    "Systemelement|Fehlerart|Auswirkung|Bedeutung (B)|Ursache|Auftretenswahrscheinlichkeit"
    "|Entdeckungswahrscheinlichkeit|Risikoprioritätszahl|Maßnahme|B neu|A neu|E neu|RPZ neu",
    "Componente|Modo de falha|Efeito da falha|Severidade|Causa da falha|Ocorrência|Detecção|NPR"
    "|Ações recomendadas|Sev.|Ocor.|Det.|NPR",
    "Peça|Falha|Efeito|Gravidade|Causa|Frequência|Deteção|NPR|Ação|Nova gravidade|Nova frequência"
    "|Nova deteção|Novo NPR",
    "项目|潜在失效模式|潜在失效后果|严重度(S)|潜在失效起因/机理|频度(O)|探测度(D)|风险顺序数|建议措施|严重度|频度|探测度|RPN",
    "部件|故障模式|故障影響|嚴重度|故障原因|發生度|難檢度|風險優先數|改善措施|改善後S|改善後O|改善後D|改善後RPN",
]
