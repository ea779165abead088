"""Finding kernels that were compiled earlier."""

from functools import cache

import pytest

from baselcore.solvers.nonconvex import compilation


@pytest.mark.parametrize("writable", [True, False])
def test_kernels_count_as_compiled_only_in_a_folder_that_numba_will_use(writable, tmp_path, monkeypatch):
    (tmp_path / "kernels").mkdir()
    (tmp_path / "kernels" / f"pack_cores_{compilation.kernels_digest()}.1.nbc").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(compilation, "load_kernels", cache(lambda: None))  # not yet in this process
    monkeypatch.setattr("os.access", lambda *_: writable)  # a folder's mode would not stop root
    assert compilation.is_compiled() == writable
