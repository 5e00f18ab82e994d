study: reserving
title: A synthetic triangle
triangle: {file: t.csv, cumulative: true}
scenarios: [{name: plain}]
