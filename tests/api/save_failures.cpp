// A save that fails or is killed leaves the old file. This program stands in for the system calls that write.
#include <fcntl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>

#include "tests/support/files.hpp"

#include "tests/support/factors.hpp"

using namespace test;

namespace {

/// The call number `at`, counted from 0, fails with `error` or, if that is 0, kills the process.
struct Fault {
    int at = -1, error = 0;
    int calls = 0;

    bool strikes() {
        if (calls++ != at) return false;
        if (error == 0) (void)raise(SIGKILL);
        errno = error;
        return true;
    }
} fault;

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)
/// As on a disk that is nearly full, it takes only a part of a long write.
extern "C" ssize_t pwrite(int file, const void* bytes, size_t count, off_t offset) {
    return fault.strikes() ? -1 : syscall(SYS_pwrite64, file, bytes, std::min<size_t>(count, 40000), offset);
}
extern "C" int fsync(int /*file*/) { return fault.strikes() ? -1 : 0; }
extern "C" int rename(const char* from, const char* to) noexcept {
    return fault.strikes() ? -1 : renameat(AT_FDCWD, from, AT_FDCWD, to);
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)

namespace {

/// A matrix of several chunks, its file, and a path that holds an older one.
struct Scene {
    Folder folder;
    std::string path = folder / "a.h2", fresh, old = "the old file";
    Matrix a;
    int calls_before_commit;

    Scene() {
        const Tree tree = grid(16, 16).tree(nullptr);
        assert_ok(h2_matrix_from_kernel(tree, tree, H2_KERNEL_EXPONENTIAL, 4, 0, nullptr, a.out()));
        fault = {};
        assert_ok(save());
        calls_before_commit = fault.calls - 1;  // The last is for the folder.
        fresh = read_file(path);
        assert_true(fresh.size() > 150000 && calls_before_commit > 6);
        write_file(path, old);
    }
    h2_status_t save() const { return h2_matrix_save(a, path.c_str()); }
    void assert_untouched() const {
        assert_true(read_file(path) == old);
        assert_int_equal(folder.file_count(), 1);
    }
};

void a_full_disk_leaves_the_old_file(void** /*state*/) {
    const Scene scene;
    for (int at = 0; at < scene.calls_before_commit; ++at) {
        fault = {at, ENOSPC};
        assert_fails(scene.save(), H2_ERR_IO, "No space left on device");
        scene.assert_untouched();
    }
    fault = {2, EINTR};
    assert_ok(scene.save());
    assert_true(read_file(scene.path) == scene.fresh);
}

void a_kill_leaves_the_old_file_or_the_new(void** /*state*/) {
    const Scene scene;
    for (int at = 0; at <= scene.calls_before_commit; ++at) {
        const pid_t child = fork();
        if (child == 0) {
            fault = {at, 0};
            _exit(scene.save());
        }
        int status = 0;
        assert_int_equal(waitpid(child, &status, 0), child);
        assert_true(WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL);
        assert_true(read_file(scene.path) == (at < scene.calls_before_commit ? scene.old : scene.fresh));
    }
}

void a_limit_on_file_size_raises_no_signal(void** /*state*/) {
    const Scene scene;
    rlimit before{};
    assert_int_equal(getrlimit(RLIMIT_FSIZE, &before), 0);
    const rlimit small{100000, before.rlim_max};
    assert_int_equal(setrlimit(RLIMIT_FSIZE, &small), 0);
    const h2_status_t status = scene.save();
    assert_int_equal(setrlimit(RLIMIT_FSIZE, &before), 0);
    assert_fails(status, H2_ERR_IO, "File too large");
    scene.assert_untouched();
}

void links_and_permissions_stay(void** /*state*/) {
    namespace fs = std::filesystem;
    const Scene scene;
    const std::string link = scene.folder / "link";
    fs::create_symlink("a.h2", link);
    fs::permissions(scene.path, static_cast<fs::perms>(0660));
    assert_ok(h2_matrix_save(scene.a, link.c_str()));
    assert_true(fs::is_symlink(link) && read_file(scene.path) == scene.fresh);
    assert_true(fs::status(scene.path).permissions() == static_cast<fs::perms>(0660));
}

void wrong_paths_are_named(void** /*state*/) {
    const Scene scene;
    const std::string pipe = scene.folder / "pipe", loop = scene.folder / "loop";
    assert_int_equal(mkfifo(pipe.c_str(), 0600), 0);
    std::filesystem::create_symlink("loop", loop);
    Matrix b;
    for (const std::string& path : {scene.folder / "absent/a.h2", scene.path + "/a.h2", scene.folder.path(),
                                    pipe, loop, scene.folder / std::string(300, 'a')}) {
        assert_fails(h2_matrix_save(scene.a, path.c_str()), H2_ERR_IO, path.c_str());
        assert_fails(h2_matrix_load(path.c_str(), b.out()), H2_ERR_IO, path.c_str());
    }
    assert_int_equal(scene.folder.file_count(), 3);
    Factor f;
    assert_fails(h2_matrix_save(nullptr, "a"), H2_ERR_ARGUMENT, "a is NULL");
    assert_fails(h2_factor_save(nullptr, "f"), H2_ERR_ARGUMENT, "f is NULL");
    assert_fails(h2_matrix_save(scene.a, nullptr), H2_ERR_ARGUMENT, "path is NULL");
    assert_fails(h2_factor_load("", f.out()), H2_ERR_ARGUMENT, "path is empty");
    assert_fails(h2_matrix_load("a", nullptr), H2_ERR_ARGUMENT, "out is NULL");
}

}  // namespace

int main() {
    const CMUnitTest tests[] = {cmocka_unit_test(a_full_disk_leaves_the_old_file),
                                cmocka_unit_test(a_kill_leaves_the_old_file_or_the_new),
                                cmocka_unit_test(a_limit_on_file_size_raises_no_signal),
                                cmocka_unit_test(links_and_permissions_stay),
                                cmocka_unit_test(wrong_paths_are_named)};
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
