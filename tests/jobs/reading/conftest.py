import pytest

from stochsched.jobs.reading.job_table import read_table
from stochsched.jobs.reading.options import Options


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "jobs.csv"

    def read(content, distribution=None, **options):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, Options.of(distribution=distribution, **options))

    return read
