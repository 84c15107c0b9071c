// The examples' file reader.
#include "../../examples/support/table.hpp"

#include "support/catch.hpp"
#include "support/with_file.hpp"

namespace {

/// The column "flow" of a file with this text, or the reader's complaint.
std::string flows(const std::string& text) {
  return with_file(text, [&](const std::filesystem::path& path) {
    std::string result;
    const example::Table table{path, {"flow"}};
    for (const example::Row& row : table.rows()) {
      const double value = table.number_or_gap(row, table.column("flow"));
      result.append(std::isnan(value) ? "gap" : std::to_string(std::lround(value * 10))).push_back(' ');
    }
    return result;
  });
}

}  // namespace

TEST_CASE("Files as people save them give the clean file's numbers") {
  for (const char* text : {
           "year,flow\n1,1120.5\n2,\n3,-7\n",
           "\uFEFFyear,Flow\r\n1,1120.5\r\n2,NA\r\n3,\u22127",
           "The Nile, at Aswan\n\nyear;FLOW\n1;1120,5\n;\n2;\n3;-7\n",
           "year;flow\n1;1.120,5\n2;#N/A\n3;-7\n",
           "year\t flow \n1\t1 120.5\n2\n\n3\t-7e0\n",
           "\"a \"\"b\"\",\nc\",\"flow\"\n\"1\",\"1,120.5\"\n2,\"\"\n# a remark\n3,-7,,\n",
           "flow\n1120,5\nnan\n-7\n",
           "flow\n1120.5\n\"\"\n-7\n",
           "year   flow\n1  1120.5\n2 NA\n 3 -7\n",
       }) {
    CAPTURE(text);
    CHECK(flows(text) == "11205 gap -70 ");
  }
  CHECK(flows(std::string{"\xFF\xFE"
                          "f\0l\0o\0w\0\n\0"
                          "7\0",
                          14}) == "70 ");
}

TEST_CASE("A bad line is named, with its cause") {
  CHECK(flows("year,flow\n\n1,2\n2,high\n") == ", line 4: 'flow' is 'high', which is not a finite number");
  CHECK(flows("year,flow\n1,inf\n").starts_with(", line 2: 'flow' is 'inf'"));
  CHECK(flows("year,flow\n1,2.5\n2,1,5\n").starts_with(", line 3: has more fields"));
  CHECK(flows("year;flow\n1;1,120\n").starts_with(", line 2: '1,120' may have a decimal mark or a thousands mark"));
  CHECK(flows("year\tflow\n1\t963\n2\t1.120\n").starts_with(", line 3: '1.120' may have"));
  CHECK(flows("year\tflow\n1\t9.631\n2\t1.120\n") == "96 11 ");
  CHECK(flows("year;flow\n1;1.5\n2;2.5\n3;3,5\n").starts_with(", line 4: "));
  CHECK(flows("year,volume\n1,2\n") == ", line 1: expected a header with 'flow', and found 'year', 'volume'");
  CHECK(flows("flow,Flow\n1,2\n") == ", line 1: two columns are named 'flow'");
  CHECK(flows("year,flow\n1,\"2\n3,4\n").starts_with(", line 2: "));
  CHECK(flows("year,flow\n") == ": has no rows of data");
  CHECK(flows("") == ": is empty");
}
