#let report = json("report.json")
#let ink = rgb("#0b4a6f")
#let pale = rgb("#f3f6f8")
#let sans(size, body, ..more) = text(font: "DejaVu Sans", size: size, ..more, body)

#set document(title: report.title)
#set text(font: ("Libertinus Serif", "DejaVu Sans"), size: report.size * 1pt, lang: "en")
#set par(leading: 0.55em, spacing: 0.85em)
#set page(paper: "a4", margin: (x: 2cm, top: 1.8cm, bottom: 2cm), footer: context sans(7pt, fill: luma(90), grid(
  columns: (1fr, auto), gutter: 1em, report.title, [Page #counter(page).display("1 of 1", both: true)],
)))
#show heading.where(level: 1): it => block(
  width: 100%, above: 1.2em, below: 0.7em, inset: (bottom: 4pt), stroke: (bottom: 0.6pt + ink), sticky: true,
  sans(12pt, fill: ink, it.body),
)
#show heading.where(level: 2): it => block(above: 1.2em, below: 0.7em, sticky: true, sans(9.5pt, fill: ink, it.body))
#show outline.entry.where(level: 1): strong
#show math.equation.where(block: true): set block(above: 0.8em, below: 0.8em)

#let caption(kind, item, note: "") = sans(7.5pt, fill: luma(70))[#if item.number != none [*#kind #item.number.*] #item.caption #note]

// A table's parts, each under its caption. A small one is never split.
#let tables(parts, title, total, shown, fine: false, large: false) = for (n, part) in parts.enumerate() {
  let columns = part.numeric.len()
  let last = part.rows.len() - 1
  let row(y) = part.rows.at(y).map(cell => table.cell(
    breakable: false,
    ..if type(cell) == dictionary and "fill" in cell { (fill: rgb(cell.fill)) },
    if y < part.head or (total and y == last) { strong(shown(cell)) } else { shown(cell) },
  ))
  block(breakable: not part.small, above: 1em, below: 1em, {
    if title(n) != none { block(below: 0.5em, sticky: true, title(n)) }
    set text(font: "DejaVu Sans", size: if fine { 6.2pt } else if large { if columns > 5 { 7.6pt } else { 8.6pt } } else if columns > 7 { 6.8pt } else { 7.4pt }, hyphenate: false)
    set par(leading: 0.4em)
    table(
      columns: if large { (auto,) + (1fr,) * (columns - 1) } else { columns },
      inset: (x: 4pt, y: if fine { 2pt } else if large { 4pt } else { 2.6pt }),
      align: (x, y) => (if part.numeric.at(x) { right } else { left }) + (if y < part.head { bottom } else { top }),
      stroke: (x, y) => if y == part.head - 1 or y == last { (bottom: 0.5pt + luma(90)) },
      fill: (x, y) => if y >= part.head and calc.odd(y - part.head) { pale },
      ..if part.head > 0 { (table.header(..range(part.head).map(row).flatten()),) },
      ..range(part.head, last + 1).map(row).flatten(),
    )
  })
}

#let formula(node) = {
  let body = eval(node.typst, mode: "markup")
  if not node.display { return body }
  layout(room => {
    let fits = room.width / calc.max(measure(body).width, 1pt)
    if fits < 1 { scale(fits * 100%, reflow: true, box(width: room.width / fits, body)) } else { body }
  })
}

// An element of an analyst's Markdown or HTML.
#let rich(node) = {
  if type(node) == str { return node }
  let tag = node.tag
  if tag == "math" { return formula(node) }
  if tag == "code" { return raw(node.children.join()) }
  if tag == "pre" {
    return block(width: 100%, fill: pale, inset: 6pt, raw(block: true, node.children.join()))
  }
  if tag == "img" {
    let width = if node.width > 0 { calc.min(node.width * 0.75pt, 17cm) } else { auto }
    return box(image(node.src, alt: node.alt, width: width))
  }
  if tag == "table" {
    let title(n) = sans(7.5pt, fill: luma(70), if n == 0 { node.caption } else { "Continued." })
    return tables(node.parts, title, false, rich)
  }
  let children = node.children.map(rich)
  if tag == "ul" { return list(..children) }
  if tag == "ol" { return enum(start: node.start, ..children) }
  let body = [#children.join()]
  if "ink" in node { body = text(fill: rgb(node.ink), body) }
  if "bold" in node { body = strong(body) }
  if "fill" in node and tag != "td" { body = highlight(fill: rgb(node.fill), body) }
  let plain = (strong: strong, em: emph, s: strike, u: underline, mark: highlight, sub: sub, sup: super)
  if tag in plain { plain.at(tag)(body) }
  else if tag in ("p", "div") { parbreak() + body + parbreak() }
  else if tag == "br" { linebreak() }
  else if tag == "hr" { line(length: 100%, stroke: 0.5pt) }
  else if tag == "blockquote" { block(stroke: (left: 1.5pt + luma(180)), inset: (left: 8pt, y: 2pt), body) }
  else if tag == "a" {
    link(if node.href.starts-with("#") { label(node.href.slice(1)) } else { node.href }, text(fill: ink, body))
  }
  else if tag.starts-with("h") { block(sticky: true, above: 1.2em, sans(8.5pt, weight: "bold", body)) }
  else { body }
}

// Two columns of about equal length.
#let halves(body) = layout(room => {
  let height = measure(block(width: room.width / 2 - 0.4cm, body)).height
  block(height: height / 2 + 22pt, columns(2, gutter: 0.8cm, body))
})

#let chart(item, width) = block(breakable: false, above: 1.1em, below: 1.2em, {
  image(item.file, width: if item.is_chart { width } else { auto }, alt: item.alt)
  block(above: 0.4em, caption("Figure", item))
})

#let shown(item, chart-width: 15cm, sticky: false) = {
  if item.kind == "question" {
    block(above: 1.5em, below: 0.7em, sticky: true, sans(0.86em, fill: ink, weight: "bold", item.text))
  } else if item.kind == "heading" {
    let title = item.at("nodes", default: (item.text,)).map(rich).join()
    [#heading(level: item.level - 1, [#item.number #h(0.3em) #title])#label("s" + item.number)]
  } else if item.kind == "contents" {
    block(breakable: false, above: 1.6em, {
      block(below: 0.8em, sans(9.5pt, fill: ink, weight: "bold")[Contents])
      halves(sans(7pt, outline(title: none, depth: 2, indent: 1.2em)))
    })
  } else if item.kind == "rich" {
    block(width: 100%, sticky: sticky, item.nodes.map(rich).join())
  } else if item.kind == "text" {
    par(if "fine" in item { text(size: 8pt, item.text) } else { item.text })
  } else if item.kind == "decision" {
    block(above: 1.3em, below: 0.7em, sticky: true, sans(1.15em, weight: "bold", item.lead))
    block(sticky: true, par(item.text))
  } else if item.kind == "key_figures" and item.figures.len() > 0 {
    for figures in item.figures.chunks(4) {
      block(above: 1.1em, breakable: false, grid(
        columns: (1fr,) * figures.len(), column-gutter: 6pt, fill: pale,
        inset: (x, y) => (x: 7pt, top: 7pt, bottom: y * 7pt),
        ..figures.map(((name, ..)) => sans(7.5pt, name)),
        ..figures.map(((_, number, unit)) => {
          set text(fill: ink, weight: "bold")
          block(below: 5pt, sans(if number.len() > 13 { 10.5pt } else { 13pt }, number))
          if unit != "" { sans(7.5pt, unit) }
        }),
      ))
    }
  } else if item.kind == "finding" {
    block(spacing: if "tight" in item { 0.8em } else { 1em }, par(if item.lead == "" { item.text } else [#strong(item.lead) #item.text]))
  } else if item.kind == "warning" {
    block(
      width: 100%, fill: rgb("#fdf3e0"), stroke: (left: 2pt + rgb("#e69f00")), inset: (x: 6pt, y: 4pt),
      spacing: 0.5em, breakable: item.text.len() > 2000, sans(0.72em)[*Warning.* #item.text],
    )
  } else if item.kind == "terms" {
    set text(size: 8pt)
    set par(leading: 0.4em)
    let entries(terms) = terms.map(((term, meaning)) => block(spacing: 0.55em)[*#term.* #meaning]).join()
    let half = calc.ceil(item.terms.len() / 2)
    block(breakable: false, above: 1.5em, grid(
      columns: (1fr, 1fr), gutter: 0.8cm, entries(item.terms.slice(0, half)), entries(item.terms.slice(half)),
    ))
  } else if item.kind == "signature" {
    block(above: 1.2cm, breakable: false, grid(
      columns: (1fr,) * item.labels.len(), column-gutter: 0.8cm, inset: (top: 4pt), stroke: (top: 0.5pt + luma(90)),
      ..item.labels.map(name => sans(7.5pt, fill: luma(70), name)),
    ))
  } else if item.kind == "note" {
    block(above: 0.7em, sticky: "sticky" in item, sans(7.5pt, fill: luma(70), item.text))
  } else if item.kind == "figure" {
    chart(item, chart-width)
  } else if item.kind == "charts" {
    let padded(cells) = cells + (none,) * (2 - cells.len())
    block(breakable: false, above: 1.5em, grid(
      columns: (1fr, 1fr), column-gutter: 0.6cm, row-gutter: 0.4em,
      ..padded(item.charts.map(own => sans(7.8pt, fill: ink, weight: "bold", own.caption))),
      ..padded(item.charts.map(own => image(own.file, width: 100%, alt: own.alt))),
    ))
  } else if item.kind == "table" {
    let title(n) = if item.caption != "" { caption("Table", item, note: if n == 0 { item.note } else { "Continued." }) }
    tables(item.parts, title, item.total, cell => cell, fine: item.fine, large: item.large)
  }
}

#let masthead = grid(
  columns: (1fr, auto), gutter: 1em,
  sans(16pt, fill: ink, weight: "bold", report.title) + block(above: 0.9em, sans(8pt, fill: luma(90), report.subtitle)),
  if report.logo != none { image(report.logo, height: 1.3cm, width: 4cm, fit: "contain", alt: "Logo") },
)

// Page 1 is set at the largest size that keeps it to one page.
#let front(size, chart-width) = {
  set text(size: size)
  show heading: it => block(
    width: 100%, above: 1em, inset: (bottom: 4pt), stroke: (bottom: 0.6pt + ink), sans(8.5pt, fill: ink, it.body),
  )
  masthead
  for item in report.front { shown(item, chart-width: chart-width) }
}
#context {
  let sizes = ((11.5pt, 17cm), (10.5pt, 17cm), (10pt, 15.5cm), (9.5pt, 14cm), (9pt, 12.5cm))
  let fitting = sizes.find(size => measure(block(width: 17cm, front(..size))).height < 25.6cm)
  front(..if fitting == none { sizes.at(1) } else { fitting })
  if fitting != none and report.body.any(item => item.kind == "contents") { pagebreak(weak: true) }
}

#for (i, item) in report.body.enumerate() {
  // A step's opening words stay with its first table or chart, so that no heading stands above a gap.
  let next = report.body.at(i + 1, default: (kind: none))
  let opens = i > 0 and report.body.at(i - 1).kind == "heading" and next.kind in ("table", "figure")
  shown(item, sticky: opens)
}
