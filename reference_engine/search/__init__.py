"""The worst-case geometry (D3): what both paths share."""
