import js from "@eslint/js";

export default [
  js.configs.recommended,
  { rules: { eqeqeq: "error", "no-var": "error", "prefer-const": "error" } },
  // The page's scripts share one scope, and tsc checks the names in it.
  { files: ["src/**/*.js"], languageOptions: { sourceType: "script" }, rules: { "no-undef": "off" } },
  { files: ["editors/**/*.js"], languageOptions: { sourceType: "commonjs" } },
  { files: ["tests/**/*.mjs"], languageOptions: { globals: { process: "readonly", URL: "readonly" } } },
];
