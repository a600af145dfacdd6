import pytest

import classgroups as cg


@pytest.fixture
def read(tmp_path):
    """Read text or bytes through a real file."""

    def read(content, field=None, name="matrix.txt", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return cg.read_matrix(path, field, **options)

    return read
