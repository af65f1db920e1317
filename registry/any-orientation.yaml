format: 1
extends: uci-har
