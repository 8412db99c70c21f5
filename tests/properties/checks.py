"""The six properties, in order. Each takes a batch of railroads, and yields a sentence for every fault."""

from tests.properties import any_order, every_row, larger_defects, never_later, nothing_forgotten, same_breaches

PROPERTIES = {
    module.__name__.rpartition(".")[2]: module.faults
    for module in (never_later, larger_defects, nothing_forgotten, any_order, every_row, same_breaches)
}
