"""What every kernel shares: types, constants, memory, arithmetic, and the control of a solve."""
