"""The building blocks of every scenario, and the operations that front ends run on one. It holds no engineering."""
