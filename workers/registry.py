"""Every kind of network job, by name. Each module in `workers.network_jobs` declares one, as `JOB`."""

from models.discovery import declared_in
from workers.declarations import AnyNetworkJob


def _discover() -> dict[str, AnyNetworkJob]:
    found: dict[str, AnyNetworkJob] = {}
    for declared in declared_in("workers.network_jobs", "JOB"):
        if found.setdefault(declared.name, declared) is not declared:
            raise TypeError(f'Two modules in workers.network_jobs declare a job named "{declared.name}". Rename one.')
    return found


NETWORK_JOBS = _discover()
