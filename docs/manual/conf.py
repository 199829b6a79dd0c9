"""Sphinx's settings for the manual. It fetches nothing from the network, when built or read."""

from docutils import nodes
from latex2mathml.converter import convert
from sphinx import addnodes
from sphinx.transforms import SphinxTransform

project = "iuwidgets"
author = copyright = "The iuwidgets developers"
extensions = ["myst_nb", "numpydoc", "sphinx.ext.autodoc", "sphinx.ext.autosummary"]
extensions += ["sphinx_copybutton"]

html_theme = "furo"
html_title = "iuwidgets"
html_static_path = ["static"]
html_css_files = ["manual.css"]
html_math_renderer = "mathml"
html_copy_source = False
copybutton_exclude = ".gp, .go"

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 4

# The lessons keep their outputs and pictures, and nbval checks them.
nb_execution_mode = "off"

default_role = "py:obj"
add_module_names = False
toc_object_entries_show_parents = "hide"
autodoc_typehints = "none"
autosummary_generate = False
numpydoc_show_class_members = False
numpydoc_class_members_toctree = False
numpydoc_attributes_as_param_list = True


def write_formula(translator, node):
    display = "block" if isinstance(node, nodes.math_block) else "inline"
    translator.body.append(convert(node.astext(), display=display))
    raise nodes.SkipNode


class LinkNames(SphinxTransform):
    """Code in running text that is a public name, such as `iu.study`, links to the reference."""

    default_priority = 500

    def apply(self):
        linked = nodes.reference, nodes.title, addnodes.pending_xref, addnodes.desc_signature
        for code in list(self.document.findall(nodes.literal)):
            name = code.astext().removeprefix("iu.").partition("(")[0]
            if all(map(str.isidentifier, name.split("."))) and not isinstance(code.parent, linked):
                target = {"refdomain": "py", "reftype": "obj", "reftarget": f"iuwidgets.{name}"}
                code.replace_self(addnodes.pending_xref("", code.deepcopy(), **target))


def setup(app):
    app.add_html_math_renderer("mathml", (write_formula, None), (write_formula, None))
    app.add_transform(LinkNames)
