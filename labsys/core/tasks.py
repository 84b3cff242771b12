from celery import shared_task

from labsys.core import jobs


@shared_task(name="labsys.run_job")
def run_job(job_id: int) -> None:
    jobs.run(job_id)


@shared_task(name="labsys.sweep")
def sweep() -> None:
    jobs.sweep()
