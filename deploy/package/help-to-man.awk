# Turns the --help of a reknit program or command into a man page.
# Variables: name, version, and related (the other pages, with spaces between).

function escaped(text) {
  gsub(/\\/, "\\e", text)
  gsub(/-/, "\\-", text)
  return "\\&" text
}

# An entry's description starts in this column, on the same line if there is room.
BEGIN { column = 39 }

function flush_entry(    variable, word, rest) {
  if (head == "") return
  if (text == "") {
    text = substr(head, column)
    head = substr(head, 1, column - 1)
  }
  if (match(head, / \(Env:[A-Z0-9_]+\)/)) {
    variable = substr(head, RSTART + 6, RLENGTH - 7)
    head = substr(head, 1, RSTART - 1)
  }
  if (sub(/ REQUIRED/, "", head)) text = text ". Required"
  gsub(/^ +| +$/, "", head)
  word = rest = head
  sub(/ .*/, "", word)
  rest = substr(rest, length(word) + 1)
  sub(/,/, ", ", word)
  print ".TP\n\\fB" escaped(word) "\\fI" escaped(rest) "\\fR\n" escaped(text) "."
  if (variable != "") print ".br\nVariable: \\fB" variable "\\fR"
  head = text = ""
}

NR == 1 {
  print ".TH " toupper(name) " 1 \"\" \"" version "\" \"reknit manual\"\n.nh\n.ad l"
  print ".SH NAME\n" name " \\- " escaped(tolower(substr($0, 1, 1)) substr($0, 2))
  next
}
sub(/^Usage: /, "") { print ".SH SYNOPSIS\n" escaped($0); next }
/^[A-Z][A-Za-z ]*:$/ {
  flush_entry()
  sub(/:$/, ""); sub(/Positionals/, "Arguments"); sub(/Subcommands/, "Commands")
  print ".SH " toupper($0)
  next
}
/^  [^ ]/ { flush_entry(); head = $0; next }
sub(/^   +/, "") { text = text (text == "" ? "" : " ") $0; next }
{ flush_entry() }
/./ { print ".PP\n" escaped($0) }

END {
  flush_entry()
  print ".SH ENVIRONMENT"
  print "Options can be given as variables; the command line wins."
  print "\\fBREKNIT_SECRET\\fR holds the cluster's shared secret."
  print ".SH EXIT STATUS"
  print ".TP\n0\nSuccess: the network is legal."
  print ".TP\n1\nIt was not legal in time, or a guarantee was broken."
  print ".TP\n2\nBad usage or input."
  print ".TP\n3\nThe cluster or the system failed."
  print ".SH SEE ALSO"
  count = split(related, pages, " ")
  for (i = 1; i <= count; i++) print ".BR " escaped(pages[i]) " (1)" (i < count ? "," : "")
}
