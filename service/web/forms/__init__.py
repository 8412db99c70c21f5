"""A form for any scenario, generated from the schema of its inputs.

`schema` converts the JSON Schema to `shapes`. A `Draft` is a form's contents, as text by control name. `filling` makes
a draft from a request, `editing` and `pasting` change one, and `reading` turns it back into a request. `view` prepares
it for the templates. `labels`, `path_labels`, `plain_names` and `page_text` give the words that a page shows for the
API's names.
"""
