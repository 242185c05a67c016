import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: [".venv", "_build", "build", "course", "notebooks", "**/vendor"] },
  js.configs.recommended,
  {
    languageOptions: { globals: globals.browser },
    rules: { eqeqeq: "error", "no-var": "error", "prefer-const": "error" },
  },
];
