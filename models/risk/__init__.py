"""The defect model fitted to a network's records: its calibration, forecast, back-test and clusters."""
