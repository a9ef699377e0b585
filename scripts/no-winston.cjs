// Stands in for winston in the bundle. The host gives node-client a logger, so nothing here is used.
module.exports = {};
