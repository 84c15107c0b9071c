"""Prints a header as Doxygen should see it: without its internals, and with every line number unchanged."""
import re
import sys

# Users call the members of these classes in `detail` through the public classes that derive from them.
SHARED_BASES = "Amount|BankInterface|BasicEstimate|Editable|Filter|History|Kinematic|Polar"

FLAGS = re.MULTILINE | re.DOTALL
COMMENT = r"(?:^ *///[^\n]*\n)*"
TEMPLATE = r"^ *template <[^;{]*?>\n"


def blank(text):
    return "\n" * text.count("\n")


def remove(pattern, text):
    return re.sub(pattern, lambda found: blank(found[0]), text, flags=FLAGS)


def shared_bases_alone(namespace):
    opening, body, closing = namespace.groups()
    pieces = re.split(rf"({COMMENT}{TEMPLATE}(?:class|struct) (?:{SHARED_BASES})\b[^;]*?\{{$.*?^\}};)", body, flags=FLAGS)
    return opening + "".join(piece if k % 2 == 1 else blank(piece) for k, piece in enumerate(pieces)) + closing


with open(sys.argv[1], encoding="utf-8") as header:
    text = header.read()

# Doxygen cannot read a nested inline namespace, and users never name this one.
text = remove(r"^inline namespace KALMAN_ABI[^\n]*|^\}  // namespace KALMAN_ABI$", text)
text = text.replace("::inline KALMAN_ABI", "")
# A header's opening comment is for those who read the source, and would be taken for the namespace's.
text = remove(r"(?<=#pragma once\n\n)(?!/// @file)(?:///[^\n]*\n)+", text)
text = remove(r"^namespace Eigen \{.*?^\}  // namespace Eigen|^struct std::[^\n]*", text)
text = re.sub(r"(^namespace [\w:]*detail[\w:]* \{\n)(.*?)(^\}  // namespace [\w:]*detail[\w:]*$)", shared_bases_alone, text,
              flags=FLAGS)
# Doxygen finds these bases only if they stand without their template arguments.
text = re.sub(rf"(: public (?:detail::)?(?:{SHARED_BASES})|: detail::Amount)<([^{{]*)> \{{", lambda found: found[1] + blank(found[2]) + " {", text)
# These go too: deduction guides, traits that are set from outside `detail`, and friends other than operators.
text = remove(rf"{TEMPLATE}\w+\([^;]*?\)\s+-> [^;]*;", text)
text = remove(rf"{TEMPLATE}inline constexpr \S+ detail::[^;]*;", text)
text = remove(rf"{COMMENT}(?:{TEMPLATE})?^  (?:KALMAN_INLINE )?friend (?![^\n]*operator)(?:[^\n]*[;}}]$|.*?^  \}}$)", text)
sys.stdout.buffer.write(text.encode("utf-8"))
