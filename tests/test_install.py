import subprocess

from conftest import CLEAN, ROOT, hullcut


def test_an_outside_project_uses_the_installed_package(tmp_path, easy):
    def run(*command):
        return subprocess.run(command, cwd=tmp_path, env=CLEAN, check=True, capture_output=True, text=True)

    prefix = tmp_path / "prefix"
    run("cmake", "--install", ROOT / "build", "--prefix", prefix)
    assert "NLP: Ipopt" in hullcut("solve", easy, program=prefix / "bin" / "hullcut").stderr

    (tmp_path / "CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.18)\nproject(Outside C)\nfind_package(Hullcut REQUIRED)\n"
        f'add_executable(discs "{ROOT}/examples/c/big_m.c")\n'
        "target_link_libraries(discs Hullcut::hullcut)\n"
    )
    run("cmake", "-B", "build", f"-DCMAKE_PREFIX_PATH={prefix}")
    run("cmake", "--build", "build")
    example = run("build/discs")
    assert example.stdout.startswith("optimal: 8.414") and "NLP: Ipopt" in example.stderr

    symbols = run("nm", "-D", "--defined-only", "--format=just-symbols", next(prefix.glob("lib*/libhullcut.so")))
    assert {name.split("_")[0] for name in symbols.stdout.split()} == {"hullcut"}
