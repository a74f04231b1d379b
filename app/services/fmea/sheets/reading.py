"""A file's rated rows and their scale, with every warning entered in the import's report."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from operator import gt

from app.errors import FieldError, InvalidInput
from app.methods.fmea.scales import RATINGS, Scale
from app.services.fmea.entries import MAX_ROWS, Entry
from app.services.fmea.sheets.layout import MAPPABLE, Layout, choose_layout
from app.services.fmea.sheets.rows import Reading, read_rows
from app.services.fmea.sheets.workbook import find_table
from app.services.fmea.worksheets import check_size
from app.services.imports.options import Upload
from app.services.imports.report import PREVIEW_ROWS
from app.services.imports.run import ImportRun
from app.wording import counted, listed

# With more of its rows off the scale than this, a sheet has no slips but another scale.
_SHARE_OFF_SCALE = 1 / 3


@dataclass(frozen=True)
class RatedSheet:
    entries: list[Entry]
    scale: Scale | None
    detection_assumed: bool


def read_sheet(run: ImportRun, upload: Upload, stored: Scale | None) -> RatedSheet:
    """The scale is the option's, else the headers', else the worksheet's `stored` one."""
    found = find_table(upload.file, run.options, MAX_ROWS)
    check_size(len(found.rows))
    run.fields = list(MAPPABLE)
    run.describe([column.name for column in found.columns], len(found.rows), {})
    layout = choose_layout(found.columns, run.options.map)
    run.columns = {name: " + ".join(c.name for c in columns) for name, columns in layout.items()}

    is_export = "fuzzy_score" in run.headers
    if is_export and "detection" not in layout:
        layout.pop("rpn", None)  # Ours, with the detection that was assumed.
    scale = run.options.rating_scale() or _scale_in_headers(run, layout) or stored
    # An export of ours writes every cell out, so its blanks are empty.
    reading = read_rows(found.rows, layout, not is_export, (scale or Scale()).middle_detection)
    run.rows = len(reading.entries) + len(reading.rejected) + reading.skipped
    run.skipped = reading.skipped
    # Short rows are judged one by one here.
    run.warnings.extend(n for n in found.table.warnings if n.code != "short_rows")
    _warn(run, reading, layout)
    run.reject(reading.rejected)
    entries = _on_scale(run, reading.entries, layout, scale or Scale())
    run.preview = [vars(entry) for entry in entries[:PREVIEW_ROWS]]
    run.check_rows()
    if not entries:
        raise InvalidInput(
            "no_rated_rows",
            "No row has ratings that can all be read. Check the "
            "columns with dry_run=true, and name others with map=FIELD:COLUMN or sheet=NAME. If "
            "the sheet rates no detection, say so with map=detection:.",
            run.rejected,
        )
    return RatedSheet(entries, scale, "detection" not in layout)


def _scale_in_headers(run: ImportRun, layout: Layout) -> Scale | None:
    ranges = {rating: layout[rating][0].stated_range for rating in RATINGS if rating in layout}
    if not any(ranges.values()):
        return None
    ranges.setdefault("detection", ranges["occurrence"])
    scale = Scale.parse(",".join(stated or "1-10" for stated in ranges.values()))
    if scale != Scale():
        run.warn(
            "scale_from_headers",
            f"Ratings were scored on the scale {scale}, which the headers state. If that is wrong, "
            "give the right scale.",
        )
    return scale


def _on_scale(
    run: ImportRun, entries: Mapping[int, Entry], layout: Layout, scale: Scale
) -> list[Entry]:
    errors = {
        number: FieldError(message, row=number, column=layout[name][0].name)
        for number, entry in entries.items()
        for name, message in reversed(entry.faults(scale).items())
    }
    run.reject(errors.values())
    too_high = [number for number in errors if any(map(gt, entries[number].ratings, scale.highs))]
    if len(too_high) > max(len(entries) * _SHARE_OFF_SCALE, 1):
        highest = max(max(entries[number].ratings) for number in too_high)
        raise InvalidInput(
            "rating_out_of_scale",
            f"{counted(len(too_high), 'row')} of {len(entries):,} have ratings above the scale "
            f"{scale}, up to {highest:g}, so nothing was stored. Name the scale they were rated "
            "on, as in scale=0-100, or check the columns with dry_run=true.",
            errors.values(),
        )
    return [entry for number, entry in entries.items() if number not in errors]


def _warn(run: ImportRun, reading: Reading, layout: Layout) -> None:
    if sum(layout[rating][0].after for rating in RATINGS if rating in layout) >= 2:
        run.warn(
            "ratings_after_action",
            f"The ratings were read from columns such as '{layout['occurrence'][0].name}', which "
            "seem to be those after the action. If so, the present risk is understated.",
        )
    findings: dict[str, tuple[Collection[object], str]] = {
        "rpn_mismatch": (
            reading.wrong_rpns,
            "The stated RPN is not the product of the ratings in {count}: {rows}. The product "
            "was used; check that the ratings are right.",
        ),
        "unrated_rows": (
            reading.unrated,
            "Left out {count} without ratings, such as headings and notes: {rows}.",
        ),
        "rows_below_table": (
            reading.below_table,
            "Left out {count} below the table that do not fit its columns, such as a key to the "
            "ratings: {rows}.",
        ),
        "ratings_from_above": (
            reading.rated_from_above,
            "Took a blank rating to mean the one above it in {count}: {rows}.",
        ),
        "unreadable_after_ratings": (
            reading.unreadable_after,
            "Left out ratings after the action that are not numbers, in {count}: {rows}.",
        ),
        "no_failure_mode": (
            [number for number, entry in reading.entries.items() if not entry.failure_mode],
            "No failure mode was found for {count}: {rows}."
            + ("" if "failure_mode" in layout else " Choose the column that holds it."),
        ),
    }
    for code, (rows, message) in findings.items():
        if rows:
            run.warn(code, message.format(count=counted(len(rows), "row"), rows=listed(rows, 10)))
