extends: ../../.taprc
include: ["dist/test/interop/**/*.test.js"]
exclude: ["node_modules/**"]
timeout: 600
