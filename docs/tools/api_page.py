"""Two directives that fill the API page, and links to it from the list of public names."""

import inspect
import re
import sys
from importlib import import_module

from docutils import nodes
from sphinx.addnodes import pending_xref
from sphinx.util.docutils import SphinxDirective

_MODULES = ("fragui", "fragui.survey", "fragui.demo", "fragui.plots", "fragui.views")
# Values that a user only passes on, or never meets.
_OPAQUE = {"Caveat", "Choices", "Demand", "Layout", "Region", "Scale", "Source", "Traits"}


def public(module_name):
    module = import_module(module_name)
    found = {name: getattr(module, name) for name in module.__all__}
    return {name: value for name, value in found.items() if callable(value)}


def members(kind):
    """Return the methods and properties that fragui gives a class, but for the internal ones."""
    found = {}
    for base in kind.__mro__:
        if base.__module__.startswith("fragui"):
            found |= {name: member for name, member in vars(base).items() if name not in found}
    return {
        name: member
        for name, member in found.items()
        if not name.startswith("_")
        and inspect.isfunction(_function_of(member))
        and not (member.__doc__ or "").startswith("Internal")
    }


def _function_of(member):
    for wrapped in ("fget", "func", "__func__"):
        member = getattr(member, wrapped, member)
    return member


def results():
    """Return the classes without a public name that public functions say that they return."""
    waiting = [value for module in _MODULES for value in public(module).values()]
    named = set(waiting)
    classes = {
        name: value
        for module_name, module in list(sys.modules.items())
        if re.match(r"fragui\.(core|fitting|formats|survey)\b", module_name)
        for name, value in vars(module).items()
        if inspect.isclass(value) and value.__module__ == module_name
    }
    found = {}
    while waiting:
        value = waiting.pop()
        parts = members(value).values() if inspect.isclass(value) else [value]
        said = [getattr(_function_of(part), "__annotations__", {}).get("return") for part in parts]
        if inspect.isclass(value):
            fields = getattr(value, "__annotations__", {})
            said += [kind for name, kind in fields.items() if not name.startswith("_")]
        for word in re.findall(r"\w+", str(said)):
            kind = classes.get(word)
            if kind and kind not in named and word not in {*found, *_OPAQUE}:
                found[word] = kind
                waiting.append(kind)
    return dict(sorted(found.items()))


def entry(name, value):
    if not inspect.isclass(value):
        return f".. autofunction:: {name}\n"
    if not (listed := ", ".join(members(value))):
        return f".. autoclass:: {name}\n"
    return f".. autoclass:: {name}\n   :members: {listed}\n"


class _Entries(SphinxDirective):
    def run(self):
        # Docstrings are reStructuredText, and the page is Markdown.
        return self.parse_text_to_nodes("```{eval-rst}\n" + "\n".join(self.entries()) + "```")


class PublicApi(_Entries):
    required_arguments = 1

    def entries(self):
        module = self.arguments[0]
        return [entry(f"{module}.{name}", value) for name, value in public(module).items()]


class PublicResults(_Entries):
    def entries(self):
        return [entry(f"{kind.__module__}.{name}", kind) for name, kind in results().items()]


def escape_bars(app, what, name, value, options, lines):
    """In a docstring |dG| is an absolute value, and not a substitution."""
    is_code = False
    for number, line in enumerate(lines):
        is_code = bool(line) and (is_code or line.lstrip().startswith(">>>"))
        if not is_code:
            lines[number] = re.sub(r"(`+.*?`+)|(?<!\\)\|", lambda found: found[1] or r"\|", line)


def hide_internal_paths(app, domain, kind, content):
    """A result class is shown by its name alone, since its module and its arguments may change."""
    for signature in content.parent.children[:-1]:
        if kind == "class" and signature.get("module") not in _MODULES:
            hidden = ("desc_addname", "desc_parameterlist")
            signature[:] = [part for part in signature if part.tagname not in hidden]


def link_names(app, doctree):
    if app.env.docname != "docs/reference":
        return
    homes = {name: module for module in _MODULES for name in public(module)}
    for code in list(doctree.findall(nodes.literal)):
        if (name := code.astext()) in homes and not isinstance(code.parent, pending_xref):
            target = {"refdomain": "py", "reftype": "obj", "reftarget": f"{homes[name]}.{name}"}
            code.replace_self(pending_xref("", code.deepcopy(), **target))


def setup(app):
    app.add_directive("public-api", PublicApi)
    app.add_directive("public-results", PublicResults)
    app.connect("autodoc-process-docstring", escape_bars, priority=400)
    app.connect("object-description-transform", hide_internal_paths)
    app.connect("doctree-read", link_names)
