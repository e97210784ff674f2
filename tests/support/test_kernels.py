"""A kernel is kept on disk until any kernel under it changes."""

import subprocess
import sys

MODULE = """from critwin.support.kernels import kernel
{imports}

@kernel
def {name}():
    return {result}
"""


def test_a_kept_kernel_follows_a_change_two_files_below_it(tmp_path):
    def write(name, result, imports=""):
        (tmp_path / f"{name}.py").write_text(MODULE.format(name=name, result=result, imports=imports))

    def result_and_cache_hits():
        program = "from top import top; print(top(), top.stats.cache_hits.total())"
        return subprocess.check_output([sys.executable, "-B", "-c", program], cwd=tmp_path, text=True).split()

    write("top", "middle() + 100", "from middle import middle")
    write("middle", "bottom() + 10", "from bottom import bottom")
    write("bottom", "1")
    assert result_and_cache_hits() == ["111", "0"]
    assert result_and_cache_hits() == ["111", "1"]
    write("bottom", "2")
    assert result_and_cache_hits() == ["112", "0"]
