export const STYLE = `
body { margin: 0; background: #fff; color: #1f2328; font: 15px/1.45 system-ui, sans-serif; }
main { max-width: 1100px; margin: 0 auto; padding: 20px 20px 60px; overflow-wrap: anywhere; }
h1 { margin: 0 0 4px; font-size: 24px; }
h2 { margin: 32px 0 8px; padding-bottom: 4px; border-bottom: 1px solid #d0d7de; font-size: 19px; }
h3 { margin: 20px 0 4px; font-size: 15px; }
dl { display: flex; flex-wrap: wrap; gap: 8px; margin: 14px 0; }
dl div { padding: 6px 14px; border-radius: 6px; background: #f3f5f7; }
dt, .caption { color: #59616b; font-size: 13px; }
dd { margin: 0; font-size: 18px; font-weight: 600; }
table { margin: 14px 0; border-collapse: collapse; }
th, td { padding: 4px 28px 4px 0; border-bottom: 1px solid #e9ecef; text-align: left; }
td, .u-value { font-variant-numeric: tabular-nums; }
.caption { margin: 2px 0; }
.warnings, .verdict { margin: 8px 0; padding: 8px 12px; border-left: 4px solid; list-style: none; }
.warnings, .poor { border-color: #e69f00; background: #fff8e8; }
.good { border-color: #009e73; background: #edf9f5; }
.warnings li + li { margin-top: 4px; }
.rejected { color: #d55e00; font-weight: 700; }
#status { font-family: ui-monospace, monospace; white-space: pre-wrap; }
.u-legend { margin: 0 auto; font-size: 13px; }
.u-legend th, .u-legend td { border: 0; padding: 2px 4px; }
.u-legend .edge .u-marker { background: #0072b233 !important; }
@media print { section { break-inside: avoid; } }
`;
