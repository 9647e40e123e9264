export default {
  extends: "stylelint-config-standard",
  // It compares selectors of unrelated components that merely end in the same element.
  rules: { "no-descending-specificity": null },
};
