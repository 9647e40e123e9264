import js from "@eslint/js";
import typescript from "typescript-eslint";

export default [
  { ignores: ["*.config.js", "playwright-report", "test-results"] },
  js.configs.recommended,
  ...typescript.configs.recommendedTypeChecked,
  {
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    // Playwright requires a fixture's first parameter to be an object pattern, even an empty one.
    rules: { "no-empty-pattern": ["error", { allowObjectPatternsAsParameters: true }] },
  },
];
