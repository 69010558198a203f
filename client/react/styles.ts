/**
 * The default colours are mixed with the page's text colour, so they suit a light page and a dark one.
 * It has no quotes, `>` or `&`, which React 18 escapes in a style element on the server.
 */
export const STYLES: string = `
.du{--a:var(--upload-accent,color-mix(in srgb,#2970ff 72%,currentColor));--l:var(--upload-border,#8886);--r:var(--upload-radius,10px);position:relative;display:grid;gap:8px;grid-template-columns:minmax(0,1fr);line-height:1.4}
.du svg{width:20px;height:20px;flex:none;fill:none;stroke:currentColor;stroke-width:2;stroke-linecap:round;stroke-linejoin:round}
.du small{display:block;font-size:.82em;color:var(--upload-muted,color-mix(in srgb,currentColor 70%,#0000));overflow-wrap:anywhere}
.du-zone{position:relative;display:grid;justify-items:center;gap:4px;margin:0;padding:24px 16px;border:2px dashed var(--l);border-radius:var(--r);background:var(--upload-background,#8881);text-align:center;transition:.15s}
.du-zone:hover,.du[data-dragging] .du-zone{border-color:var(--a);background:color-mix(in srgb,var(--a) 9%,#0000)}
.du-zone svg{width:28px;height:28px;color:var(--a)}
.du-zone small{min-height:1.4em}
.du-zone input{position:absolute;inset:0;width:100%;height:100%;margin:0;opacity:0;font-size:0;cursor:pointer}
.du-zone:has(:focus-visible),.du button:focus-visible{outline:2px solid var(--a);outline-offset:2px}
.du-zone:has(:disabled),.du button:disabled{opacity:.5;pointer-events:none}
.du ul{margin:0;padding:0;max-height:var(--upload-list-height,24em);overflow:auto;border:1px solid var(--l);border-radius:var(--r)}
.du li{display:flex;align-items:center;gap:4px;margin:0;padding:10px}
.du li+li{border-top:1px solid var(--l)}
.du li div{flex:1;min-width:0;padding:0 8px}
.du bdi{display:block;overflow:hidden;text-overflow:ellipsis;white-space:nowrap;font-size:.94em;font-weight:500}
.du-preview{display:grid;place-items:center;flex:none;width:44px;height:44px;overflow:hidden;border-radius:calc(var(--r)*.6);background:#8882;font-size:11px;font-weight:600;text-transform:uppercase}
.du img{width:44px;height:44px;object-fit:cover}
.du progress{display:block;appearance:none;width:100%;height:4px;margin-top:4px;border:0;border-radius:2px;overflow:hidden;background:#8884}
.du ::-webkit-progress-bar{background:none}
.du ::-webkit-progress-value{background:var(--a);transition:.15s}
.du ::-moz-progress-bar{background:var(--a)}
.du button{display:grid;flex:none;margin:0;padding:7px;border:0;border-radius:var(--r);background:none;color:inherit;font:inherit;cursor:pointer}
.du button:hover{background:#8883}
.du li div+svg{color:var(--upload-success,color-mix(in srgb,#16a34a 80%,currentColor))}
.du [role=alert]{color:var(--upload-error,color-mix(in srgb,#ef2b2b 72%,currentColor))}
.du-status{position:absolute;width:1px;height:1px;overflow:hidden;clip-path:inset(50%)}
`;
