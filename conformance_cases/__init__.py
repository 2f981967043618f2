"""Part E of Rec. ITU-R S.1503: the cases, their derivation, the runner and comparison."""
