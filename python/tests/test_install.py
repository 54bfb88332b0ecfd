"""Each way of installing runs the main job from a folder outside the checkout. `make package` comes first."""

import hashlib
import json
import os
import platform
import re
import sys
import tarfile

import pytest
from conftest import ROOT, SHOP_KEYS, need, need_command, run

VERSION = (ROOT / "internal/version/VERSION").read_text().strip()
KEYS = "SELECT from_table || '>' || to_table FROM gbkmv_foreign_keys('{}') ORDER BY 1"
WANT = sorted(f"{key[0]}>{key[2]}" for key in SHOP_KEYS)
# After `make dist`, the folder holds the files of other processors too.
PROCESSOR = platform.machine()
GO_PROCESSOR = {"x86_64": "amd64", "aarch64": "arm64"}.get(PROCESSOR, PROCESSOR)


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PYTHONPATH", raising=False)


@pytest.fixture
def dist():
    need((ROOT / "dist/SHA256SUMS").is_file(), "the output of make package")
    return ROOT / "dist"


def pip(python, *arguments):
    run(sys.executable, "-m", "pip", "--python", python, "install", "--no-compile", *arguments)


def new_environment(folder, requirement):
    run(sys.executable, "-m", "venv", "--without-pip", folder)
    pip(folder / "bin/python", requirement)
    return folder / "bin"


def check_command(command, shop):
    assert run(command, "--version").split()[-1] == VERSION
    assert {tuple(line.split(",")[:4]) for line in run(command, "fks", shop).splitlines()[1:]} == SHOP_KEYS


def check_package(python, shop):
    script = """if True:
        import duckdb, gbkmv, sys
        con = duckdb.connect()
        for name in ("customer", "orders", "region"):
            con.read_parquet(f"{sys.argv[1]}/{name}.parquet").create(name)
        for source in (sys.argv[1], con):
            print(*sorted(f"{row[0]}>{row[2]}" for row in gbkmv.foreign_keys(source).fetchall()))
        print(gbkmv.__version__)"""
    assert run(python, "-c", script, shop).split() == [*WANT, *WANT, VERSION]


def test_checksums_cover_every_file(dist):
    sums = {line[66:]: line[:64] for line in (dist / "SHA256SUMS").read_text().splitlines()}
    files = [path for path in dist.rglob("*") if path.is_file() and path.name != "SHA256SUMS"]
    assert sums == {str(path.relative_to(dist)): hashlib.sha256(path.read_bytes()).hexdigest() for path in files}


def test_wheel_in_a_new_environment(dist, shop, tmp_path):
    [wheel] = dist.glob(f"gbkmv-{VERSION}-py3-none-*_{PROCESSOR}.whl")
    scripts = new_environment(tmp_path / "venv", wheel)
    check_package(scripts / "python", shop)
    check_command(scripts / "gbkmv", shop)

    pip(scripts / "python", "duckdb==1.5.2")
    check_package(scripts / "python", shop)

    pip(scripts / "python", "duckdb==1.2.2")
    script = "import gbkmv\ntry: gbkmv.connect()\nexcept gbkmv.LoadError as error: print(error)"
    assert "needs DuckDB 1.5.2 or later, but this is v1.2.2" in run(scripts / "python", "-c", script)


def test_pip_install_from_git(shop, tmp_path):
    need_command("go")
    need((ROOT / ".git").exists(), "a git checkout")
    commit = run("git", "rev-parse", "HEAD", cwd=ROOT).strip()
    scripts = new_environment(tmp_path / "venv", f"git+{ROOT.as_uri()}@{commit}#subdirectory=python")
    check_package(scripts / "python", shop)
    check_command(scripts / "gbkmv", shop)


def test_command_archive(dist, shop, tmp_path):
    [archive] = dist.glob(f"gbkmv_{VERSION}_*_{GO_PROCESSOR}.tar.gz")
    with tarfile.open(archive) as files:
        files.extractall(tmp_path, filter="data")
    [command] = tmp_path.glob("*/gbkmv")
    check_command(command, shop)


def test_go_install(shop, tmp_path):
    run(need_command("go"), "install", "./cmd/gbkmv", cwd=ROOT, env={**os.environ, "GOBIN": str(tmp_path)})
    check_command(tmp_path / "gbkmv", shop)


def new_module(folder, source):
    go = need_command("go")
    (folder / "main.go").write_text(source)
    run(go, "mod", "init", "example.com/user")
    run(go, "mod", "edit", "-require=github.com/gbkmv/gbkmv@v0.0.0", f"-replace=github.com/gbkmv/gbkmv={ROOT}")
    return go


def test_a_module_that_embeds_the_functions(shop, tmp_path):
    source = """package main

import (
	"database/sql"
	"fmt"
	"os"

	_ "github.com/duckdb/duckdb-go/v2"
	_ "github.com/gbkmv/gbkmv/udf/embedded"
)

func main() {
	db, err := sql.Open("duckdb", "")
	var keys string
	if err == nil {
		err = db.QueryRow("SELECT string_agg(key, ' ' ORDER BY key) FROM (" + os.Args[1] + ") t(key)").Scan(&keys)
	}
	if err != nil {
		panic(err)
	}
	fmt.Println(keys)
}
"""
    assert run(new_module(tmp_path, source), "run", "-mod=mod", ".", KEYS.format(shop)).split() == WANT


def test_the_libraries_build_without_cgo(tmp_path):
    source = """package main

import (
	_ "github.com/gbkmv/gbkmv/arrowio"
	_ "github.com/gbkmv/gbkmv/sketchcore"
	_ "github.com/gbkmv/gbkmv/sketchcore/index"
)

func main() {}
"""
    go = new_module(tmp_path, source)
    for system, processor in [("darwin", "arm64"), ("windows", "amd64")]:
        target = {**os.environ, "CGO_ENABLED": "0", "GOOS": system, "GOARCH": processor}
        # Nothing here is run, and compiling without optimisation takes much less time.
        run(go, "build", "-mod=mod", "-gcflags=all=-N -l -dwarf=false", "-o", system, ".", env=target)
        assert f"GOOS={system}" in run(go, "version", "-m", system)


def test_install_from_a_repository_folder(dist, shop, tmp_path):
    def duckdb(sql):
        output = run(need_command("duckdb"), "-unsigned", "-json", "-c", sql, env={**os.environ, "HOME": str(tmp_path)})
        return [value for row in json.loads(output or "[]") for value in row.values()]

    duckdb(f"INSTALL gbkmv FROM '{dist}/repository'")
    assert duckdb("LOAD gbkmv; " + KEYS.format(shop)) == WANT
    assert duckdb("SELECT extension_version FROM duckdb_extensions() WHERE extension_name = 'gbkmv'") == [VERSION]


def test_the_entry_for_the_community_repository_is_current(command):
    entry = (ROOT / "release/community/description.yml").read_text()
    assert f'version: "{VERSION}"' in entry
    assert "osx_amd64" in re.findall(r'excluded_platforms: "(.*)"', entry)[0].split(";")
    [example] = re.findall(r"hello_world: \|\n((?:    .*\n)+)", entry)
    [key] = json.loads(run(command, "sql", "--format", "json", "-c", example))
    assert list(key.values()) == ["orders", ["customer_id"], "customers", ["id"]]


@pytest.mark.parametrize(
    ("line", "offered"),
    [("gbkmv f", "fks"), ("gbkmv inds --thresh", "--threshold"), ("gbkmv fks --format mer", "mermaid")],
)
def test_completion_in_bash(command, line, offered):
    library = "/usr/share/bash-completion/bash_completion"
    need(os.access(library, os.R_OK), "bash-completion")
    script = f"""
        PATH=$(dirname "$1"):$PATH; source {library}; source <(gbkmv completion bash)
        COMP_LINE=$2; COMP_POINT=${{#2}}; COMP_WORDS=($2); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
        __start_gbkmv; printf '%s\\n' "${{COMPREPLY[@]}}" """
    assert run("bash", "-c", script, "bash", command, line).split()[0] == offered
