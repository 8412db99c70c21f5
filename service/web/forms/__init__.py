"""A form for any scenario, made from its schema.

`schema` gives the `shapes` of its inputs. What a form holds is a `Draft`: text by control name. `filling` makes a draft
from a request, `editing` changes one, and `reading` makes the request again. `view` is what the templates draw.
"""
