// Running a part of a test in a process of its own.
#pragma once

#include <sys/wait.h>
#include <unistd.h>

#include <cstdlib>

#include "tests/support/check.hpp"

namespace test {

/// The exit status of a forked child that returns body(), or 128 plus the signal that killed it.
/// A failed assertion aborts the child, and a child that hangs is killed.
template <class Body>
int in_child(const Body& body) {
    const pid_t child = fork();
    if (child == 0) {
        setenv("CMOCKA_TEST_ABORT", "1", 1);
        for (const int number : {SIGSEGV, SIGBUS, SIGILL, SIGFPE}) (void)signal(number, SIG_DFL);
        alarm(120);
        _exit(body());
    }
    int status = 0;
    assert_int_equal(waitpid(child, &status, 0), child);
    return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

}  // namespace test
