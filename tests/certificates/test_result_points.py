"""The table of result points."""

from calibrations.bench import services as runs
from calibrations.bench import submission
from certificates.register import result_points
from certificates.register.results import ResultPoint
from labsys.core.records import Edit


def stored():
    return [row | {"id": 0} for row in ResultPoint.objects.order_by("certificate", "stage", "position").values()]


def test_approval_writes_both_stages_as_printed(lab, untypeset):
    run = runs.update(lab.technician, lab.run(measured=False), Edit({"adjusted": True}))
    for nominal, shown in (("5", "5.2"), ("60", "61.6"), ("100", "102.8")):
        lab.type(run, nominal, "indication_1", shown)
    lab.measure(run, lambda row, column: row.values["nominal"], "as-left")
    submission.submit(lab.technician, run, {})
    assert stored() == []
    certificate = lab.approve(run)
    top = certificate.result_points.filter(nominal=100, direction="up").order_by("stage")
    assert list(top.values_list("stage", "decision")) == [("as-found", "fail"), ("as-left", "pass")]
    assert [float(each.value) for each in top] == [2.8, 0]
    figures = certificate.evaluation
    for stage, result in (("as-found", figures.as_found_result), ("as-left", figures.result)):
        rows = certificate.result_points.filter(stage=stage).order_by("position")
        assert [(row.value, row.U, row.k, row.mpe, [row.lower_limit, row.upper_limit], row.unit) for row in rows] == [
            (*(point["reported"][name] for name in ("value", "U", "k", "mpe")), point["limits"], result["unit"])
            for point in result["points"]
        ]


def test_a_rebuild_mends_lost_and_altered_points_and_may_run_twice(lab, untypeset):
    first, second = lab.approve(lab.submitted()), lab.approve(lab.submitted())
    written = stored()
    assert {row["stage"] for row in written} == {"as-found"}
    first.result_points.all().delete()
    second.result_points.update(value="0")
    for _again in range(2):
        assert result_points.rebuild() == len(written)
        assert stored() == written
