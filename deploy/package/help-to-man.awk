# Turns the --help of a reknit program or command into a man page.
# Variables: name, version, and related (the other pages, with spaces between).

function escaped(text) {
  gsub(/\\/, "\\e", text)
  gsub(/-/, "\\-", text)
  return "\\&" text
}

# Two spaces or a line break set an entry's head apart from its description.
function flush_entry(    word, rest, variable) {
  if (head == "") return
  word = rest = head
  sub(/ .*/, "", word)
  rest = substr(rest, length(word) + 1)
  print ".TP\n\\fB" escaped(word) "\\fI" escaped(rest) "\\fR\n" escaped(text) "."
  variable = toupper(word)
  if (sub(/^--/, "REKNIT_", variable)) {
    gsub(/-/, "_", variable)
    print ".br\nVariable: \\fB" variable "\\fR"
  }
  head = text = ""
}

NR == 1 {
  print ".TH " toupper(name) " 1 \"\" \"" version "\" \"reknit manual\"\n.nh\n.ad l"
  print ".SH NAME\n" name " \\- " escaped(tolower(substr($0, 1, 1)) substr($0, 2))
  next
}
sub(/^Usage: /, "") { print ".SH SYNOPSIS\n" escaped($0); next }
/^[A-Z].*:$/ {
  flush_entry()
  sub(/:$/, ""); sub(/Subcommands/, "Commands")
  section = $0
  print ".SH " toupper($0)
  next
}
section == "Examples" && sub(/^  /, "") { print ".PP\n.EX\n" escaped($0) "\n.EE"; next }
sub(/^  /, "") && /^[^ ]/ {
  flush_entry()
  head = $0
  if (match(head, /  +/)) {
    text = substr(head, RSTART + RLENGTH)
    head = substr(head, 1, RSTART - 1)
  }
  next
}
sub(/^ +/, "") { text = text (text == "" ? "" : " ") $0; next }
{ flush_entry() }
/^`/ { print ".PP\n" escaped($0) }

END {
  flush_entry()
  print ".SH ENVIRONMENT"
  print "An option \\-\\-some\\-name can also be the variable REKNIT_SOME_NAME; the option wins."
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
