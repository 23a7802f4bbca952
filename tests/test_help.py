import pydoc
import re

import pytest

import tmabench


@pytest.mark.parametrize("name", [name for name in tmabench.__all__ if name != "__version__"])
def test_help_shows_types_as_a_user_would_write_them(name):
    text = pydoc.render_doc(getattr(tmabench, name), renderer=pydoc.plaintext)
    assert not re.findall(r"numpy\._typing\S*|numpy\.dtype\S*|\b(?:Source|Filter)\b", text)
