# The oldest tools that gr-antijam has been built with. Older ones would fail late and obscurely.
set(ANTIJAM_LEAST_GNU 11)
set(ANTIJAM_LEAST_Clang 14)
set(ANTIJAM_LEAST_PYTHON 3.10)

function(require_recent_compiler language)
    set(compiler CMAKE_${language}_COMPILER)
    set(least "${ANTIJAM_LEAST_${${compiler}_ID}}")
    if(least AND ${compiler}_VERSION VERSION_LESS least)
        message(FATAL_ERROR
            "gr-antijam needs GCC ${ANTIJAM_LEAST_GNU} or Clang ${ANTIJAM_LEAST_Clang} or later, and "
            "${${compiler}} is version ${${compiler}_VERSION}. Name another with -D${compiler}=PATH "
            "in a new build folder, or use conda (see docs/install.md).")
    endif()
endfunction()

function(require_recent_python)
    if(Python3_VERSION VERSION_LESS ANTIJAM_LEAST_PYTHON)
        message(FATAL_ERROR
            "gr-antijam needs Python ${ANTIJAM_LEAST_PYTHON} or later, and ${Python3_EXECUTABLE} is "
            "version ${Python3_VERSION}. Name another that has GNU Radio with "
            "-DPython3_EXECUTABLE=PATH, or use conda (see docs/install.md).")
    endif()
endfunction()
