"""A Sphinx extension that decides by content, not by date, which pages to read and write again."""

from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

from navbook.builder.cache import digest
from navbook.builder.startup import state_of


def _inputs(app: Sphinx, name: str) -> str:
    """A digest of a page as the parser would get it, and of the files that it includes."""
    source = [Path(app.env.doc2path(name)).read_text(encoding="utf-8-sig")]
    stored = source[0]  # also published, for download
    app.emit("source-read", name, source)
    files = sorted(str(app.srcdir / file) for file in app.env.dependencies.get(name, ()))
    return digest(stored, source[0], [state_of("file", file) for file in files])


def _outdated(app: Sphinx, env: Any, added: set[str], changed: set[str], _: Any) -> set[str]:
    known = getattr(env, "navbook_inputs", {})
    changed.clear()  # these go by date
    env.navbook_read = {
        name for name in env.found_docs if name in added or known.get(name) != _inputs(app, name)
    }
    return env.navbook_read | (env.reread_always & env.found_docs)


def _shared(env: Any) -> str:
    """A digest of all that one page may show of another: titles, labels, numbers, citations."""

    def outline(toc: nodes.Node) -> list[str]:
        return [f"{x.astext()}{x.get('anchorname')}" for x in toc.findall(nodes.reference)]

    labels = env.domaindata["std"]
    citations = [(x.docname, x.targets) for x in env.domaindata["cite"]["citation_refs"]]
    parts: list[Any] = [
        {name: outline(toc) for name, toc in env.tocs.items()},
        {name: str(title) for name, title in env.titles.items()},
        *(labels[kind] for kind in ("labels", "anonlabels", "objects")),
        env.domaindata["math"]["objects"],
        env.domaindata["py"]["objects"],
        env.toc_fignumbers,
        env.toc_secnumbers,
        {name: data.get("myst_slugs") for name, data in env.metadata.items()},
    ]
    return digest([sorted(map(repr, part.items())) for part in parts], sorted(map(repr, citations)))


def _to_rewrite(app: Sphinx, env: Any) -> list[str]:
    known = getattr(env, "navbook_inputs", {})
    env.navbook_inputs = known | {name: _inputs(app, name) for name in env.navbook_read}
    before, env.navbook_shared = getattr(env, "navbook_shared", None), _shared(env)
    return [] if before == env.navbook_shared else sorted(env.found_docs)


def _drop_old_images(app: Sphinx, error: Exception | None) -> None:
    env: BuildEnvironment = app.env
    used = {name for _, name in env.images.values()}
    for image in (Path(app.outdir) / "_images").glob("*"):
        if error is None and image.name not in used:
            image.unlink()


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("env-get-outdated", _outdated)
    app.connect("env-get-updated", _to_rewrite, priority=900)  # after the numbering
    app.connect("build-finished", _drop_old_images)
    return {"parallel_read_safe": True}
