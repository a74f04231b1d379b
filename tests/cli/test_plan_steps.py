"""The parts of `wearout plan`, in process. The logs here are simulated, or shared public data."""

import resource
import shlex
import subprocess
from dataclasses import replace
from datetime import date, timedelta
from io import BytesIO
from pathlib import Path

import pytest

from app.cli.demo import running_demo
from app.cli.plan.costs import read_costs
from app.cli.plan.flags import import_options, read_as_of
from app.cli.plan.outputs import check_outputs, write_outputs, write_whole
from app.cli.plan.questions import ask, refusal_with_flags
from app.cli.plan.summary import print_summary
from app.cli.terminal import shell_word
from app.db.database import make_engine, new_session
from app.db.tables.jobs import Job
from app.errors import InvalidInput
from app.services.file_plan import PartCosts, plan_import
from app.services.imports.events import import_events
from app.services.imports.options import ImportOptions, Upload
from tests.processes import wait_for


def weekly_log(**weeks_by_machine):
    rows = [
        f"{tag},{date(2020, 1, 6) + timedelta(weeks=week)},failure,seal"
        for tag, weeks in weeks_by_machine.items()
        for week in weeks
    ]
    return "\n".join(["Asset,Date,Kind,Component", *rows])


def planned(session, text, costs=(), as_of=None, **flags):
    options = import_options(flags)
    imported = import_events(session, Upload(BytesIO(text.encode())), options)
    date = as_of and read_as_of(as_of, options)
    return imported, plan_import(session, imported, costs, date, 30)


def refused(session, text, options):
    def dry_run(options):
        return import_events(
            session, Upload(BytesIO(text.encode())), replace(options, dry_run=True)
        )

    return options, dry_run, dry_run(options).refusal


def codes(made):
    return {one.code for one in (*made.about_file, *made.plan.outline.warnings)}


LOG = weekly_log(GONE=range(50), QUIET=range(0, 141, 20), BUSY=range(0, 151, 5))


def test_a_long_silence_is_not_survival_but_a_quiet_spell_is(session, capsys):
    imported, made = planned(session, LOG)
    rows = {row.equipment: row for row in made.plan.rows()}
    assert made.plan.outline.as_of.date() == date(2020, 1, 6) + timedelta(weeks=150)
    assert rows["GONE"].stale and not rows["QUIET"].stale
    assert "silent_equipment" not in codes(made)
    worst = made.report.performance.worst_by_failures[0]
    assert (worst.equipment, worst.observed_days) == ("GONE", 49 * 7)

    print_summary(Path("log.csv"), imported, made, 10, [])
    printed = " ".join(capsys.readouterr().out.split())
    assert "The records of GONE (14 Dec 2020) end earlier" in printed
    assert printed.index(" critical ") < printed.index(" caution ") < printed.index(" note ")
    assert printed.count("No saving or") + printed.count("so no saving") == 1
    assert "Added 3 machines without a type" not in printed and "--type NAME" in printed


def test_a_stated_end_is_believed(session):
    _, made = planned(session, LOG, observed_until="2023-01-01")
    assert made.plan.outline.as_of.date() == date(2023, 1, 1)
    assert "silent_equipment" in codes(made)


def test_a_date_in_the_future_is_not_the_files_last(session):
    _, made = planned(session, f"{LOG}\nBUSY,2099-01-01,failure,seal")
    assert made.plan.outline.as_of.date() == date(2020, 1, 6) + timedelta(weeks=150)
    assert "future_dates" in codes(made)


def test_a_stray_last_order_is_named_in_the_report(session, tmp_path):
    _, made = planned(session, weekly_log(A=[*range(200), 280]), observed_until="file_end")
    write_outputs(made, [tmp_path / "report.HTML"])
    assert "Plan as of 2023-10-30" in (tmp_path / "report.HTML").read_text()


def test_costs_need_no_type_and_a_misspelt_part_gets_no_rows(session):
    costs = read_costs(["100:900", "sael:1:2"], ["5000"])
    _, made = planned(session, LOG, costs)
    found = {(r.type, r.component, r.costs.failure, r.costs.overhaul) for r in made.plan.rows()}
    assert found == {("equipment", "seal", 900, 5000)}
    assert {"costs_unused", "untyped_equipment"} <= codes(made)


@pytest.mark.parametrize("flags", [{"as_of": "2019-01-01"}, {"kinds": ["failure:skip"]}])
def test_nothing_to_plan_from_is_refused(session, flags):
    with pytest.raises(InvalidInput, match=r"begin on 2020-01-06|89 were skipped"):
        planned(session, LOG, **flags)


def test_users_text_stays_text(session, capsys):
    tag = "[red]:bomb:\x9b2J\u202e"
    imported, made = planned(session, weekly_log(**{tag: range(9), "B": range(5)}))
    print_summary(Path("\x1b]0;title\a.csv"), imported, made, 10, [])
    printed = capsys.readouterr().out
    assert "[red]:bomb:" in printed and not set("\x1b\x9b\u202e\a") & set(printed)


@pytest.mark.parametrize("text", ["*:skip", "Bob's $job:failure", "a\x1b[2J\nb", "é"])
def test_a_shell_reads_back_what_was_quoted(text):
    assert shell_word(text).isprintable()
    echoed = subprocess.check_output(["bash", "-c", f"printf %s {shell_word(text)}"])
    assert echoed.decode() == text


ODD_FILE = (
    "Unit thing,Date,Work type\n"
    "P-1,01/02/2020,Bob's $job\nP-1,03/04/2020,Breakdown\nP-2,05/06/2020,Breakdown"
)


def test_the_flags_of_a_refusal_are_all_that_is_needed(session):
    text = ODD_FILE.replace("01/02", "13/02")
    words = shlex.split(
        refusal_with_flags(*refused(session, text, ImportOptions())).detail.split("\n")[-1]
    )
    flags = {}
    for name, value in zip(words[::2], words[1::2], strict=True):
        flags.setdefault(name.removeprefix("--"), []).append(value)
    assert "Bob's $job:service" in flags["kinds"]
    assert planned(session, text, **flags)[0].created == 3


def test_the_order_of_day_and_month_is_asked_and_never_guessed(session, monkeypatch):
    options = import_options({"kind": "failure", "map": ["equipment:Unit thing"]})
    asked = refused(session, ODD_FILE, options)
    assert refusal_with_flags(*asked).detail.endswith("--date-order 'dmy|mdy'")
    answers = iter(["", "M"])
    monkeypatch.setattr("builtins.input", lambda: next(answers))
    assert ask(*asked).date_order == "mdy"


def test_a_column_that_the_file_lacks_can_be_stood_in_for(session, monkeypatch):
    answers = iter(["P-7", "f"])
    monkeypatch.setattr("builtins.input", lambda: next(answers))
    options = ask(*refused(session, "Date\n2020-01-01\n2020-03-01", ImportOptions()))
    assert (options.equipment, options.kind) == ("P-7", "failure")


def test_bad_rows_are_listed_with_the_flag_that_skips_them(session):
    text = f"{LOG}\nBUSY,soon,failure,seal\nBUSY,never,failure,seal"
    detail = refusal_with_flags(*refused(session, text, ImportOptions())).detail
    assert "--on-error skip" in detail and "Row 91" in detail and "Row 92" in detail


def test_costs_come_from_files_and_flags_overrule_them(tmp_path):
    file = tmp_path / "my costs.csv"
    file.write_text(
        "Type;Component;Planned cost (EUR);Failure cost;Overhaul\n"
        "pump;seal;1;2;\n;;10,5;20;300\nfan;belt;3;4;"
    )
    assert read_costs(["Seal:5:6", str(file), "stage:1:7:8"], []) == [
        PartCosts(None, None, 10.5, 20, 300),
        PartCosts("fan", "belt", 3, 4),
        PartCosts(None, "Seal", 5, 6),
        PartCosts(None, "stage:1", 7, 8),
    ]


@pytest.mark.parametrize(
    ("costs", "overhauls", "cause"),
    [
        (["missing.csv"], [], "neither costs nor a file"),
        (["seal:400"], [], "'seal' is not a plain number"),
        (["seal:nan:5"], [], "above zero"),
        (["seal:0:5"], [], "above zero"),
        (["seal:1:5", "SEAL:2:5"], [], "given twice"),
        (["seal:1:5"], ["900"], "add --costs PLANNED:FAILURE"),
        ([__file__], [], "component, planned and failure|Cannot read"),
    ],
)
def test_bad_costs_are_named(costs, overhauls, cause):
    with pytest.raises(InvalidInput, match=cause):
        read_costs(costs, overhauls)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ({"kinds": ["CM"]}, "--kinds CM as CODE:KIND"),
        ({"date_order": "ddmm"}, "--date-order: "),
        ({"observed_until": "soon"}, "--observed-until soon"),
    ],
)
def test_bad_options_are_named_as_flags(flags, cause):
    with pytest.raises(InvalidInput, match=cause):
        import_options(flags)


@pytest.mark.parametrize("name", ["plan.pdf", "missing/plan.csv", "log.csv", "link.csv", "a.json"])
def test_an_output_that_cannot_be_is_refused(tmp_path, name):
    (tmp_path / "log.csv").write_text(LOG)
    (tmp_path / "link.csv").symlink_to("log.csv")
    (tmp_path / "a.json").mkdir()
    with pytest.raises(InvalidInput, match="Cannot write"):
        check_outputs([tmp_path / name], [tmp_path / "log.csv"])


def test_a_write_that_fails_leaves_the_earlier_files(tmp_path):
    small, large = tmp_path / "plan.csv", tmp_path / "plan.json"
    small.write_text("earlier")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (1000, limits[1]))
    try:
        with pytest.raises(InvalidInput, match=r"plan\.json: File too large"):
            write_whole({small: b"new", large: bytes(2000)})
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert list(tmp_path.iterdir()) == [small] and small.read_text() == "earlier"


def test_the_demos_table_waits_for_training(new_demo_database, capsys):
    engine = make_engine(new_demo_database())

    def set_jobs(status):
        with new_session(engine) as session, session.begin():
            session.query(Job).update({"status": status})

    set_jobs("running")
    with running_demo(engine, has_worker=True):
        assert "Machine" not in capsys.readouterr().out
        set_jobs("succeeded")
        wait_for(lambda: "Fails in" in capsys.readouterr().out)
    engine.dispose()


def test_the_raw_excavator_log_names_its_worst_machine_and_item(session, shared_data, capsys):
    text = (shared_data / "logs/uwa_excavators_raw.csv").read_text()
    imported, made = planned(session, text, kinds=["PM01:failure", "PM02:replacement", "*:service"])
    print_summary(Path("log.csv"), imported, made, 10, [])
    assert set(made.report.ended_early) == {"A", "B"}
    assert made.plan.outline.as_of.date() == date(2011, 10, 19)
    assert made.report.performance.worst_by_failures[0].equipment == "D"
    assert "engine" in capsys.readouterr().out and "orders_after_end" in codes(made)


def test_a_log_without_dates_is_planned_by_its_meter(session, monkeypatch, capsys):
    text = "Asset,Clock,Kind\nA,100,failure\nA,300,failure\nB,150,failure\nB,500,replacement"
    answers = iter(["none", "clo"])
    monkeypatch.setattr("builtins.input", lambda: next(answers))
    assert ask(*refused(session, text, ImportOptions())).map == {"usage": "Clock"}
    imported, made = planned(session, text, map=["usage:Clock"])
    print_summary(Path("log.csv"), imported, made, 10, [])
    assert "2 machines with no type.\n3 failure orders" in capsys.readouterr().out


def test_a_likely_column_of_components_is_offered_once(session, capsys, tmp_path):
    imported, made = planned(session, LOG.replace("Component", "Where"))
    print_summary(Path("log.csv"), imported, made, 10, [])
    assert " ".join(capsys.readouterr().out.split()).count("--map component:Where") == 1
    write_outputs(made, [tmp_path / "report.html"])
    assert "No column was read as the component" in (tmp_path / "report.html").read_text()


def test_untyped_machines_are_planned_by_the_types_that_the_service_offers(client, session):
    text = weekly_log(**{"DZ020-01": range(9), "DZ020-02": range(7), "TL001-07": range(0, 9, 4)})
    client.post("/v1/imports/events", content=text)
    offered = client.get("/v1/equipment/type-suggestions").json()["items"]
    types = {tag: one["type"] for one in offered for tag in one["equipment"]}
    assert types == {"DZ020-01": "DZ020", "DZ020-02": "DZ020", "TL001-07": "TL001"}

    _, made = planned(session, text)
    assert {row.equipment: row.type for row in made.plan.rows()} == types
    assert "types_inferred" in codes(made) and "untyped_equipment" not in codes(made)
