"""Taking a stored plan's JSON apart without parsing its parts."""

import msgspec

NO_ENTRIES = msgspec.Raw(b"[]")

members_of = msgspec.json.Decoder(dict[str, msgspec.Raw]).decode
entries_of = msgspec.json.Decoder(list[msgspec.Raw]).decode
