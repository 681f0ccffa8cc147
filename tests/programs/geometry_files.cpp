// The readers of OBJ meshes and of places in CSV files.
#include <vector>

#include "problems/csv.hpp"
#include "problems/obj.hpp"
#include "tests/programs/fixture.hpp"

namespace {

using namespace h2::bench;
using test::assert_refused;
using test::Fixture;

constexpr Vertex a{0, 0, 0}, b{2, 0, 0}, c{2, 1, 0}, d{0, 1, 0};

std::string rectangle(const char* faces) {
    return std::string("v 0 0 0\nv 2 0 0\nv 2 1 0\nv 0 1 0\n") + faces;
}

void assert_mesh(std::string_view text, const std::vector<Triangle>& expected) {
    if (read_obj(Fixture(text).path()) != expected) test::fail_at(__FILE__, __LINE__, "misread: ", text);
}

void reads_every_form_of_face(void**) {
    assert_mesh(rectangle("f 1 2 3\nf 1/7 3/7/7 4//7\n"), {{a, b, c}, {a, c, d}});
    assert_mesh(rectangle("f 1 2 3 4"), {{a, b, c}, {a, c, d}});
    assert_mesh(rectangle("f -4 -3 \\\n -1 # comment\n"), {{a, b, d}});
    assert_mesh(
        "# x\r\nmtllib m\r\nv 0 0 0 1\r\nvn 0 0 1\r\nv\t2 0 0 .1 .2 .3\r\nv 2 1 0\r\ns off\r\nf 1 2 3\r\n",
        {{a, b, c}});
    assert_true(area({a, b, c}) == 1);
}

void refuses_broken_meshes(void**) {
    assert_refused(read_obj, rectangle(""), 0, "no faces");
    assert_refused(read_obj, rectangle("f 1 2\n"), 5, "three corners");
    for (const char* face : {"f 0 1 2", "f 1 2 5", "f 1 2 -5"})
        assert_refused(read_obj, rectangle(face), 5, "no vertex");
    assert_refused(read_obj, rectangle("f 1 2 2\n"), 5, "without area");
    assert_refused(read_obj, rectangle("f 1 2 4 3\n"), 5, "not convex");
    assert_refused(read_obj, rectangle("surf 0 1 0 1 1 2 3 4\n"), 5, "'surf'");
    assert_refused(read_obj, "v 1 2\n", 1, "three coordinates");
    assert_refused(read_obj, "v 1 2,5 3\n", 1, "decimal point");
    assert_refused(read_obj, "v 1 nan 3\n", 1, "not finite");
}

void reads_places_as_spreadsheets_save_them(void**) {
    for (const char* text : {
             "zip,latitude,longitude,city\n1,40.5,-72.25,A\n2,-3,100,B",
             "\xEF\xBB\xBF Longitude , LAT\r\n-72.25, 40.5\r\n,\r\n\r\n# note\r\n100,-3,,\r\n",
             "sep=;\nPlaces;;\nname;Latitude (deg);lng\nA;40,5;-72,25\nB;-3;100\n",
             "name\tlat\tlon\nA, B\t40.5\t-72.25\n#2 5\" pipe\t-3\t1e2\n",
             "name,\"lat\",\"lon\"\n\"A, \"\"B\"\",\n\nC\",\"40,5\",-72.25\n,-3,100\n",
         })
        if (read_places(Fixture(text).path()) != std::vector{40.5, -72.25, -3.0, 100.0})
            test::fail_at(__FILE__, __LINE__, "misread: ", text);
}

void refuses_broken_places(void**) {
    assert_refused(read_places, "x,y\n1,2\n", 0, "no header");
    assert_refused(read_places, "lat,lon\n", 1, "no rows");
    assert_refused(read_places, "lat,latitude,lon\n1,2,3\n", 1, "two columns");
    assert_refused(read_places, "lat,lon\n1,2\n40,5,72,25\n", 3, "4 fields");
    assert_refused(read_places, "zip,lat,lon,height\n1,2,3\n", 2, "3 fields");
    assert_refused(read_places, "lat,lon\n1,\n", 2, "longitude is missing");
    assert_refused(read_places, "lat,lon\n40N,2\n", 2, "not a number");
    assert_refused(read_places, "lat,lon\n-120,40\n", 2, "beyond 90");
    assert_refused(read_places, "lat,lon,name\n1,2,\"A\n3,4,B\n", 2, "never closes");
}

}  // namespace

int main() {
    const CMUnitTest tests[] = {
        cmocka_unit_test(reads_every_form_of_face),
        cmocka_unit_test(refuses_broken_meshes),
        cmocka_unit_test(reads_places_as_spreadsheets_save_them),
        cmocka_unit_test(refuses_broken_places),
    };
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
