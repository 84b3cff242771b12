from django.db import connection
from django.test.utils import CaptureQueriesContext


def test_a_poll_reads_the_figures_only_when_there_is_news(lab, still_clock):
    run, page, marks = lab.run(), lab.browser(lab.technician), {}

    def poll(**more):
        state = page.get(f"/runs/{run.pk}/bench/state/", marks | more).json()
        marks.update(state["marks"], suspects=state["suspects_mark"])
        return state

    assert poll(wait="")["suspects"] == []
    with CaptureQueriesContext(connection) as queries:
        assert poll()["parts"] == {}
    assert len(queries) <= 18
    assert not [query for query in queries if '"calibrations_preview"."result"' in query["sql"]]

    lab.change(lab.gauges, retired=True)
    panel = poll()["parts"]["panel"]
    assert "is no longer in force" in panel and "0.56" in panel

    lab.type(run, "60", "indication_2", "608")
    assert poll(wait="")["suspects"] == [f"{lab.point(run, '60').id}:indication_2"]
