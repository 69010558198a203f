// `import.meta.url` in dist/cjs/. It names the same file's ES module, beside which the workers and assets lie.
const url = /* @__PURE__ */ (() =>
  require('node:url')
    .pathToFileURL(__filename)
    .href.replace(/^(.*)\/cjs\//, '$1/'))();

export { url as 'import.meta.url' };
