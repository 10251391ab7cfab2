// Dash asks for Plotly at an address without a version, which a browser could not safely keep.
Object.defineProperty(window, "_dashPlotlyJSURL", { get: () => document.body.dataset.plotly, set() {} });
