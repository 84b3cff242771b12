from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.served.test_api_flow import main_job
from tests.support import services
from tests.support.processes import PASSWORD, Server
from tests.support.remote import start_example


@pytest.fixture(scope="module")
def production(tmp_path_factory):
    folder = tmp_path_factory.mktemp("production")
    with (
        services.postgresql() as database,
        services.redis(folder) as broker,
        Server(folder, DATABASE_URL=database.url, REDIS_URL=broker.url).seeded() as server,
        services.worker(server),
    ):
        yield server


def test_the_main_job_runs_with_a_separate_worker(production):
    main_job(production)


@pytest.mark.parametrize("where", ["production", "served"])
def test_approvals_at_once_take_numbers_without_gap_or_repeat(where, request):
    server = request.getfixturevalue(where)
    erp, manager = server.api("erp"), server.api("manager")
    runs = [erp.post(f"runs/{start_example(erp)['id']}/submit/") for _ in range(4)]

    def approve(run):
        body = {"evaluation": run["evaluation"], "password": PASSWORD}
        return manager.send("POST", f"runs/{run['id']}/approve/", body).status_code

    with ThreadPoolExecutor(8) as pool:
        assert sorted(pool.map(approve, runs * 2)) == [201] * 4 + [409] * 4
    numbers = sorted(int(each["number"][-4:]) for each in erp.get("certificates/?page_size=500")["results"])
    assert numbers == list(range(1, len(numbers) + 1))
