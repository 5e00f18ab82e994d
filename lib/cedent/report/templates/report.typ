#let report = json("report.json")
#let ink = rgb("#0b4a6f")
#let sans(size, body, ..more) = text(font: "DejaVu Sans", size: size, ..more, body)

#set document(title: report.title)
#set text(font: ("Libertinus Serif", "DejaVu Sans"), size: 10.5pt, lang: "en")
#set par(leading: 0.55em, spacing: 0.85em)
#set page(paper: "a4", margin: (x: 2cm, top: 1.8cm, bottom: 2cm), footer: context sans(7pt, fill: luma(90), grid(
  columns: (1fr, auto), gutter: 1em, report.title, [Page #counter(page).display("1 of 1", both: true)],
)))
#show heading.where(level: 1): it => block(
  width: 100%, above: 1.5em, below: 0.7em, inset: (bottom: 4pt), stroke: (bottom: 0.6pt + ink), sticky: true,
  sans(12pt, fill: ink, it.body),
)
#show heading.where(level: 2): it => block(above: 1.4em, below: 0.7em, sticky: true, sans(9.5pt, fill: ink, it.body))
#show outline.entry.where(level: 1): strong
#show math.equation.where(block: true): set block(above: 0.8em, below: 0.8em)

#let caption(kind, item, note: "") = sans(7.5pt, fill: luma(70))[*#kind #item.number.* #item.caption #note]

#let cells(part, total) = {
  set text(font: "DejaVu Sans", size: if part.header.len() > 7 { 6.8pt } else { 7.4pt }, hyphenate: false)
  set par(leading: 0.4em)
  let last = part.rows.len()
  table(
    columns: part.header.len(),
    inset: (x: 4pt, y: 3pt),
    align: (x, y) => (if part.numeric.at(x) { right } else { left }) + (if y == 0 { bottom } else { top }),
    stroke: (x, y) => if y == 0 or y == last { (bottom: 0.5pt + luma(90)) },
    fill: (x, y) => if y > 0 and calc.even(y) { rgb("#f3f6f8") },
    table.header(..part.header.map(strong)),
    ..part.rows.enumerate().map(((i, row)) => row.map(cell => table.cell(
      breakable: false, if total and i + 1 == last { strong(cell) } else { cell },
    ))).flatten(),
  )
}

#sans(16pt, fill: ink, weight: "bold", report.title)
#block(above: 0.9em, sans(8pt, fill: luma(90), report.subtitle))

#for (i, item) in report.body.enumerate() {
  if item.kind == "heading" {
    heading(level: item.level - 1, [#item.number #h(0.3em) #item.text])
  } else if item.kind == "contents" {
    block(breakable: false, above: 1.6em, {
      block(below: 0.8em, sans(9.5pt, fill: ink, weight: "bold")[Contents])
      sans(7.5pt, outline(title: none, depth: 2, indent: 1.2em))
    })
  } else if item.kind == "markdown" {
    block(width: 100%, eval(item.markup, mode: "markup", scope: (horizontalrule: line(length: 100%))))
  } else if item.kind == "text" {
    par(item.text)
  } else if item.kind == "finding" {
    block(spacing: 1.1em, par[#strong(item.lead) #item.text])
  } else if item.kind == "warning" {
    block(width: 100%, fill: rgb("#fdf3e0"), stroke: (left: 2pt + rgb("#e69f00")), inset: (x: 6pt, y: 4pt), spacing: 0.5em,
      sans(7.5pt)[*Warning.* #item.text])
  } else if item.kind == "figure" {
    // A chart that nearly fits shrinks a little, so as not to leave a large gap at the foot of the page.
    let anchor = label("figure-" + str(i))
    block(height: 0pt, spacing: 0pt, [#metadata(none)#anchor])
    context {
      let room = 27.7cm - locate(anchor).position().y - 1.6cm
      let fits = room / measure(image(item.file, width: 17cm)).height
      block(breakable: false, above: 1.1em, below: 1.2em, {
        image(item.file, width: 17cm * if 0.72 < fits and fits < 1 { fits } else { 1 }, alt: item.alt)
        block(above: 0.4em, caption("Figure", item))
      })
    }
  } else if item.kind == "table" {
    for (n, part) in item.parts.enumerate() {
      block(breakable: part.rows.len() > 6 or part.rows.flatten().join("").len() > 900, above: 1.2em, below: 1.2em, {
        block(below: 0.5em, sticky: true, caption("Table", item, note: if n == 0 { item.note } else { "Continued." }))
        cells(part, item.total)
      })
    }
  }
}
