"""Builds wheels that carry the tool and its .NET runtime. It needs the .NET SDK, pip, setuptools and wheel."""

import argparse
import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]

# Each of .NET's names for a platform, and the wheel's tag for the oldest system on which .NET 10 runs there.
TAGS = {
    "linux-x64": "manylinux_2_27_x86_64",
    "linux-arm64": "manylinux_2_27_aarch64",
    "osx-x64": "macosx_12_0_x86_64",
    "osx-arm64": "macosx_12_0_arm64",
    "win-x64": "win_amd64",
    "win-arm64": "win_arm64",
}

# Only debuggers and tracers load these.
UNUSED = ("*.pdb", "*.xml", "createdump*", "*mscordaccore*", "*mscordbi*", "libcoreclrtraceptprovider.so")

# A package without the tool must not have this, or it would hide the tool on the PATH.
SCRIPT = '\n[project.scripts]\ncostate = "costate._tool:launch"\n'


def run(*command: str | Path) -> str:
    done = subprocess.run(command, stdout=subprocess.PIPE, text=True)
    if done.returncode:
        sys.exit(f"{done.stdout}\n{' '.join(map(str, command))} has failed")
    return done.stdout


def publish(platform: str, work: Path, tool: Path) -> None:
    run(
        *("dotnet", "publish", ROOT / "src" / "Costate.Cli", "--runtime", platform, "--self-contained"),
        *("--output", tool, "--artifacts-path", work / "artifacts", "--disable-build-servers"),
        *("-p:PublishReadyToRun=true", "-p:RunAnalyzers=false"),
    )
    for pattern in UNUSED:
        for file in tool.glob(pattern):
            file.unlink()


def copy_licences(work: Path, tool: Path, licences: Path) -> None:
    """Those of the runtime and of each library, with the package's description, which names its licence and authors."""
    assets = json.loads((work / "artifacts/obj/Costate.Cli/project.assets.json").read_text(encoding="utf-8"))
    for package in json.loads((tool / "costate.deps.json").read_text(encoding="utf-8"))["libraries"]:
        package = package.removeprefix("runtimepack.").lower()
        for file in (file for cache in assets["packageFolders"] for file in Path(cache, package).glob("*")):
            if file.suffix == ".nuspec" or file.name.lower().startswith(("license", "third-party")):
                (folder := licences / package.partition("/")[0]).mkdir(parents=True, exist_ok=True)
                shutil.copyfile(file, folder / file.name)


def build(platform: str, work: Path, out: Path) -> Path:
    source = work / platform
    shutil.copytree(ROOT / "python" / "costate", source / "costate", ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copyfile(ROOT / "LICENSE", source / "LICENSE")
    (source / "pyproject.toml").write_bytes((ROOT / "python" / "pyproject.toml").read_bytes() + SCRIPT.encode())
    tool = source / "costate" / "tool"
    publish(platform, work, tool)
    copy_licences(work, tool, tool / "licences")

    run(sys.executable, "-m", "pip", "wheel", "--no-deps", "--no-build-isolation", "--no-index", "-w", source, source)
    (plain,) = source.glob("*.whl")
    name = run(sys.executable, "-m", "wheel", "tags", "--platform-tag", TAGS[platform], plain).strip()
    out.mkdir(parents=True, exist_ok=True)
    return Path(shutil.move(source / name, out / name))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("platforms", nargs="+", choices=[*TAGS, "all"])
    parser.add_argument("--out", type=Path, default=Path("packages"), help="where the wheels go (default: packages)")
    given = parser.parse_args()
    platforms = list(TAGS if "all" in given.platforms else dict.fromkeys(given.platforms))
    if sys.platform == "win32" and not all(platform.startswith("win") for platform in platforms):
        parser.error("Windows cannot mark a file as a program, so build the other wheels on Linux or macOS")
    with tempfile.TemporaryDirectory() as work:
        for platform in platforms:
            print(build(platform, Path(work), given.out), flush=True)


if __name__ == "__main__":
    main()
