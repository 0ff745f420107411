"""`humpback book`, on a book of one small chapter."""

import errno
import re
import shutil
import signal
import stat
import subprocess
import sys
import time
from contextlib import nullcontext
from pathlib import Path

import nbformat
import psutil
import pytest
from click.testing import CliRunner
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

import humpback as hb
from humpback.app.build import folder, pages
from humpback.app.build.chapters import execute_chapters
from humpback.app.build.drafts import drafts
from humpback.app.build.original import changes_in, record_original
from humpback.app.build.prose import stale_pages
from humpback.app.cli import main
from humpback.app.folders import locked
from humpback.paths import CHAPTERS, ROOT

COUNT = 'There are <span data-number="whales"></span> whales, which is plenty.'
GOOD = """from humpback.book import claim, number
number('whales', whales, ',.1f')
claim('which is plenty', whales > 100)"""
EVERY_KIND = """ [()](bibliography.md#cooke2007) has [](#tab-t) and equation [](#eq-one),
[the only one](#eq-one).

<a id="eq-one"></a>
$$ x = 1 $$"""
TABLE = (
    "\nimport pandas, humpback.book\nhumpback.book.table(pandas.DataFrame({'a': [1]}), 't', 'T')"
)

DOT = "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAAAAAA6fptVAAAACklEQVR4nGNgAAAAAgABSK+kcQAAAABJRU5ErkJggg=="


def write_chapter(book, code=GOOD, prose=COUNT, name="small", parameters="whales = 28_700"):
    cells = [
        new_markdown_cell(f"# Small\n\n{prose}"),
        new_code_cell(parameters, metadata={"tags": ["parameters"]}),
        new_code_cell(code),
    ]
    nbformat.write(new_notebook(cells=cells), book / "chapters" / f"{name}.ipynb")
    return book / "chapters" / f"{name}.ipynb"


def prose_of(chapter):
    return nbformat.read(chapter, as_version=4).cells[0].source


@pytest.fixture
def book(tmp_path, monkeypatch):
    shutil.copytree(CHAPTERS / "_static", tmp_path / "chapters" / "_static")
    for name in ("references.bib", "bibliography.md"):
        shutil.copy(CHAPTERS / name, tmp_path / "chapters")
    shutil.copy(ROOT / "_config.yml", tmp_path)
    contents = "format: jb-book\nroot: chapters/small\nchapters: [file: chapters/bibliography]\n"
    (tmp_path / "_toc.yml").write_text(contents)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def build(*arguments):
    return CliRunner().invoke(main, ["book", *arguments], catch_exceptions=False)


def test_a_rebuild_is_fresh_and_stable_and_a_warning_keeps_the_earlier_pages(book):
    chapter = write_chapter(book, GOOD + TABLE, COUNT + EVERY_KIND)
    page = book / "_build/html/chapters/small.html"
    (book / "random.py").write_text("raise SystemExit('not the standard library')")
    assert (book / "_build/html/index.html").as_uri() in build("--as-original").stdout
    assert "rebuilt" not in page.read_text("utf-8")
    for words in (">28,700.0<", "Cooke (2007)", "Table 1", "(1)"):
        assert words in page.read_text("utf-8")
        assert words in prose_of(chapter)
    assert re.search(r'href="#equation-eq-one">(<[^>]*>)*the only one<', page.read_text("utf-8"))
    assert stat.S_IMODE(page.parents[1].stat().st_mode) == stat.S_IMODE(
        chapter.parent.stat().st_mode
    )
    first = chapter.read_bytes()

    untouched = book / "_build/drafts/html/pages/chapters/bibliography.html"
    written = untouched.stat().st_mtime_ns
    result = build("small", "-p", "whales=12")
    assert result.exit_code == 0
    assert "no longer holds:\n  “There are 12.0 whales, which is plenty.”" in result.stderr
    assert ">12.0<" in page.read_text("utf-8")
    assert re.search(
        r'<mark class="false"[^>]*>There are .*plenty.</mark>', page.read_text("utf-8")
    )
    assert 'title="Originally 28,700.0"' in page.read_text("utf-8")
    for name in ("chapters/small", "chapters/bibliography", "search"):
        text = (book / f"_build/html/{name}.html").read_text("utf-8")
        assert "<code>whales = 12</code> (originally <code>28700</code>)" in text
        assert "chapters/small.html#false-1" in text
    assert untouched.stat().st_mtime_ns == written
    execute_chapters(book)
    assert chapter.read_bytes() == first
    assert changes_in(book) == {}

    chapter.write_text(first.decode().replace("has [", "[lost](lost.md) ["), "utf-8")
    result = build("--no-execute")
    assert result.exit_code == 1
    assert "lost.md" in result.stderr
    assert ">12.0<" in page.read_text("utf-8")


def test_a_chapter_in_the_first_releases_markup_still_builds(book):
    shutil.copy(ROOT / "tests/released/_config.yml", book)
    (book / "chapters/bibliography.md").write_text("# References\n\n```{bibliography}\n```\n")
    prose = "{cite:t}`cooke2007` has {glue:text}`whales` whales in {numref}`tab-t`."
    chapter = write_chapter(book, GOOD + TABLE, prose)
    execute_chapters(book)
    # That release saved no labels, and a chapter that is not executed again still has none.
    saved, count = re.subn(r'"label": "Table 1",', "", chapter.read_text("utf-8"))
    assert count == 1
    chapter.write_text(saved, "utf-8")
    assert build("--no-execute").exit_code == 0
    text = re.sub("<[^>]*>", "", (book / "_build/html/chapters/small.html").read_text("utf-8"))
    assert "Cooke [2007] has 28,700.0 whales in Table 1." in text


def test_a_false_claim_fails_the_build_unless_it_is_allowed(book):
    chapter = write_chapter(book, parameters="whales = 3")
    before = chapter.read_bytes()
    result = build()
    assert result.exit_code == 1
    assert "“There are 3.0 whales, which is plenty.”" in result.stderr
    assert result.stderr.endswith("humpback book --allow-false-claims\n")
    assert chapter.read_bytes() == before
    execute_chapters(book, allow_false_claims=True)
    assert ">3.0<" in prose_of(chapter)


@pytest.mark.parametrize(
    ("prose", "message"),
    [
        (COUNT, "no cell computes the number 'whales'"),
        ("[](#fig-nowhere)", "no figure, table or equation #fig-nowhere"),
        ("[()](bibliography.md#nobody)", "no entry 'nobody'"),
        ('<span data-number="large:whales"></span>', "names no chapter"),
    ],
)
def test_prose_that_quotes_nothing_is_refused(book, prose, message):
    write_chapter(book, prose=prose)
    with pytest.raises(hb.HumpbackError, match=f"small.ipynb: .*{message}"):
        list(stale_pages(book))


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("x = 1\n1 / 0", "small.ipynb failed in code cell 2, line 2: ZeroDivisionError"),
        ("import os; os._exit(1)", "small.ipynb failed: its Python process died"),
    ],
)
def test_a_failing_cell_names_its_chapter_and_leaves_it_whole(book, code, message):
    chapter = write_chapter(book, code)
    before = chapter.read_bytes()
    result = build()
    assert result.exit_code == 1
    assert message in result.stderr
    assert chapter.read_bytes() == before


def test_one_chapter_runs_alone_and_finds_a_file_where_the_command_was_typed(book):
    code = "from humpback.book import number\nnumber('whales', open(count_file).read())"
    chapter = write_chapter(book, code, parameters="count_file = ''")
    write_chapter(book, "1 / 0", name="broken")
    (book / "count.txt").write_text("*many* <b>")
    execute_chapters(book, ["small"], {"count_file": "count.txt"})
    assert ">&#42;many&#42; &#60;b&#62;</span>" in prose_of(chapter)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["large"], "no chapter large"), (["-p", "wales=1"], "parameter wales; they have whales")],
)
def test_unknown_names_are_refused(book, arguments, message):
    write_chapter(book)
    assert message in build(*arguments).stderr


def test_out_replaces_nothing(tmp_path):
    (tmp_path / "_toc.yml").write_text("mine")
    assert "would replace" in build("--out", str(tmp_path)).stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_a_saved_value_is_the_readers_and_a_change_of_code_alone_is_noticed(book):
    write_chapter(book)
    execute_chapters(book)
    record_original(book)
    write_chapter(book, parameters="whales = 3")
    execute_chapters(book)
    assert changes_in(book)["small"].parameters == {"whales": ("28700", "3")}
    write_chapter(book, "whales *= 2\n" + GOOD)
    execute_chapters(book)
    assert changes_in(book)["small"].numbers == {"whales": ("28,700.0", "57,400.0")}


def test_a_readers_metadata_and_pasted_picture_are_kept_and_a_tuple_stays_one(book):
    code = "from humpback.book import number\nnumber('whales', whales[1] + share)"
    chapter = write_chapter(
        book, code, f"{COUNT} ![Mine](attachment:my%20dot.png)", parameters="whales = 1\nshare = 1"
    )
    notebook = nbformat.read(chapter, as_version=4)
    notebook.metadata["authors"] = [{"name": "A reader"}]
    notebook.cells[0]["attachments"] = {"my dot.png": {"image/png": DOT}}
    notebook.cells[2].metadata["slideshow"] = {"slide_type": "skip"}
    nbformat.write(notebook, chapter)
    assert build("-p", "whales=(0, 0.05)", "-p", "share = 1 / 4").exit_code == 0
    rebuilt = nbformat.read(chapter, as_version=4)
    assert ">0.3</span>" in rebuilt.cells[0].source
    assert rebuilt.metadata.authors == notebook.metadata.authors
    assert rebuilt.cells[0].attachments == notebook.cells[0].attachments
    assert rebuilt.cells[-1].metadata.slideshow == {"slide_type": "skip"}
    page = (book / "_build/html/chapters/small.html").read_text("utf-8")
    assert f'src="data:image/png;base64,{DOT}"' in page


@pytest.mark.parametrize(
    ("edit", "is_kept"),
    [
        (lambda book: write_chapter(book, prose="Other words."), True),
        (lambda book: write_chapter(book, prose="## A new heading"), False),
        (lambda book: write_chapter(book, prose='<a id="sec-new"></a>'), False),
        (lambda book: write_chapter(book, name="another"), False),
        (lambda book: (book / "_toc.yml").write_text("root: other"), False),
    ],
)
def test_drafts_are_kept_only_while_no_page_can_depend_on_the_change(book, edit, is_kept):
    write_chapter(book)
    work = book / "_build/drafts"
    with drafts(book, work):
        (work / ".doctrees/chapters").mkdir(parents=True)
        for name in ("small", "bibliography"):
            (work / f".doctrees/chapters/{name}.doctree").touch()
    edit(book)
    with drafts(book, work):
        kept = [path.stem for path in work.rglob("*.doctree")]
        work.mkdir(exist_ok=True)
    assert kept == (["bibliography"] if is_kept else [])


@pytest.fixture
def without_sphinx(book, monkeypatch):
    def typeset():
        (book / "_build/drafts/html/pages").mkdir(parents=True, exist_ok=True)
        (book / "_build/drafts/html/pages/index.html").write_text("new")

    monkeypatch.setattr(pages, "started", lambda *_: nullcontext(typeset))


@pytest.mark.usefixtures("without_sphinx")
@pytest.mark.parametrize("left_in", ["html", "html-earlier"])
def test_a_failed_rename_keeps_the_earlier_pages_even_after_a_kill(book, monkeypatch, left_in):
    (book / "_build" / left_in).mkdir(parents=True)
    (book / "_build" / left_in / "index.html").write_text("earlier")
    rename = Path.rename

    def fail_for_new_pages(source, target):
        if (source / "index.html").read_text() == "new":
            raise PermissionError("in use")
        return rename(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "rename", fail_for_new_pages)
        assert "in use" in build("--no-execute").stderr
    assert (book / "_build/html/index.html").read_text() == "earlier"
    assert build("--no-execute").exit_code == 0
    assert (book / "_build/html/index.html").read_text() == "new"


def test_a_link_to_another_chapter_leads_to_a_cell_that_starts_at_its_place(book):
    target = write_chapter(book, prose='First.\n\n<a id="sec-late"></a>\n\nLast.', name="target")
    source = write_chapter(book, prose="[There](target.ipynb#sec-late)")
    for path, text in list(stale_pages(book)):
        path.write_text(text, "utf-8")
    cell = nbformat.read(target, as_version=4).cells[1]
    assert (cell.id, cell.source) == ("sec-late", '<a id="sec-late"></a>\n\nLast.')
    assert prose_of(source).endswith("[There](target.ipynb#cell-id=sec-late)")
    assert list(stale_pages(book)) == []


def test_a_second_build_in_one_folder_is_refused(book):
    with locked(book / "_build"):
        assert "another run is writing" in build().stderr


def test_a_copy_that_filled_the_disk_is_made_again(tmp_path, monkeypatch):
    copyfile = shutil.copyfile

    def fill_the_disk(source, target):
        copyfile(source, target)
        if target.name == "_config.yml":
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(shutil, "copyfile", fill_the_disk)
        assert "No space left" in build("--out", str(tmp_path)).stderr
    assert (folder.find_book(tmp_path) / "CITATION.cff").exists()


@pytest.mark.skipif(sys.platform == "win32", reason="sends signals")
@pytest.mark.parametrize("stop", ["SIGINT", "SIGKILL"])
def test_a_build_that_is_stopped_leaves_nothing_running_or_in_the_way(book, stop):
    # This cell cannot be interrupted, like one in compiled code.
    code = "import signal, time\nsignal.signal(2, signal.SIG_IGN)\nopen('running', 'w')\n"
    chapter = write_chapter(book, code + "time.sleep(600)")
    before = chapter.read_bytes()
    command = [sys.executable, "-m", "humpback", "book"]
    with psutil.Popen(command, stderr=subprocess.PIPE, text=True) as run:
        while not (book / "chapters/running").exists():
            assert run.poll() is None, run.stderr.read()
            time.sleep(0.1)
        children = run.children(recursive=True)
        run.send_signal(getattr(signal, stop))
        assert "Traceback" not in run.communicate(timeout=60)[1]
    _, alive = psutil.wait_procs(children, timeout=5)
    assert [child for child in alive if child.status() != psutil.STATUS_ZOMBIE] == []
    assert chapter.read_bytes() == before
    with locked(book / "_build"):
        pass


def test_a_read_only_installation_gives_a_copy_that_can_be_edited(book, monkeypatch):
    monkeypatch.setattr(folder, "ROOT", book)
    monkeypatch.setattr(folder, "CHAPTERS", book / "chapters")
    installed = [*(book / "chapters").rglob("*"), book / "_toc.yml"]
    for path in installed:
        path.chmod(0o555)
    copied = list(folder.find_book(book / "copy").rglob("*"))
    for path in installed:
        path.chmod(0o755)
    assert len(copied) > len(installed)
    assert all(path.stat().st_mode & stat.S_IWUSR for path in copied)


def test_a_stray_module_in_the_working_folder_hides_nothing(tmp_path):
    for name in ("random", "click"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('not the real one')")
    command = [sys.executable, "-m", "humpback", "book", "--help"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert "--no-execute" in run.stdout, run.stderr
