"""Copies the headers into the given folder as Doxygen should see them, without their internals. What goes leaves blank
lines, so that warnings keep their line numbers."""
import pathlib
import re
import sys

# Users call the members of these classes in `detail` through the public classes that derive from them.
SHARED_BASES = "Amount|BankInterface|BasicEstimate|Editable|Filter|History|Kinematic|Polar"

HEADERS = {path: path.read_text(encoding="utf-8") for path in pathlib.Path("include/kalman").rglob("*.hpp")}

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


def with_constructors(found):
    """Spells out the constructors that a class inherits, which Doxygen would not show."""
    head, name, base = found.groups()
    body = re.search(rf"^(?:class|struct) {base}\b[^;]*?\{{$.*?^\}};", "".join(HEADERS.values()), flags=FLAGS)[0]
    constructors = re.findall(rf"((?:^  ///[^\n]*\n)+(?:^  (?:template|  requires)[^\n]*\n)*^  (?:explicit )?){base}(\(.*?\))\s+:", body, FLAGS)
    return head + "".join(f"{before}{name}{parameters};\n" for before, parameters in constructors)


def public_only(text):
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
    text = re.sub(rf"(^(?:class|struct) (\w+)\s+: (?:public )?detail::({SHARED_BASES})\s+\{{(?:(?!^\}};).)*?)^  using [^=;]*;\n",
                  with_constructors, text, flags=FLAGS)
    # These go too: deduction guides, traits that are set from outside `detail`, and friends other than operators.
    text = remove(rf"{TEMPLATE}\w+\([^;]*?\)\s+-> [^;]*;", text)
    text = remove(rf"{TEMPLATE}inline constexpr \S+ detail::[^;]*;", text)
    text = remove(rf"{COMMENT}(?:{TEMPLATE})?^  (?:KALMAN_INLINE )?friend (?![^\n]*operator)(?:[^\n]*[;}}]$|.*?^  \}}$)", text)
    return text


for path, source in HEADERS.items():
    copy = pathlib.Path(sys.argv[1]) / path
    copy.parent.mkdir(parents=True, exist_ok=True)
    copy.write_text(public_only(source), encoding="utf-8")
