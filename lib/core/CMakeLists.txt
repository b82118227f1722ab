include(CheckCCompilerFlag)

pkg_check_modules(AJ_VOLK REQUIRED IMPORTED_TARGET GLOBAL volk)
pkg_check_modules(AJ_FFTW REQUIRED IMPORTED_TARGET fftw3f)
pkg_check_modules(AJ_ISAL REQUIRED IMPORTED_TARGET libisal)
pkg_check_modules(AJ_SODIUM REQUIRED IMPORTED_TARGET libsodium)
find_library(AJ_FFTW_THREADS fftw3f_threads HINTS ${AJ_FFTW_LIBRARY_DIRS} REQUIRED)

include(${PROJECT_SOURCE_DIR}/cmake/ShippedDesigns.cmake)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
file(GLOB_RECURSE kernels CONFIGURE_DEPENDS *_kernel.c)

# What the library and the tests of its internals are compiled with.
add_library(antijam_internals INTERFACE)
target_include_directories(antijam_internals INTERFACE . ${PROJECT_SOURCE_DIR}/include ${CMAKE_CURRENT_BINARY_DIR}/generated)
target_compile_definitions(antijam_internals INTERFACE
    _DEFAULT_SOURCE _FILE_OFFSET_BITS=64 AJ_VERSION="${PROJECT_VERSION}")
target_compile_options(antijam_internals INTERFACE -fvisibility=hidden -fno-math-errno)
target_link_libraries(antijam_internals INTERFACE
    PkgConfig::AJ_VOLK ${AJ_FFTW_THREADS} PkgConfig::AJ_FFTW PkgConfig::AJ_ISAL
    PkgConfig::AJ_SODIUM Threads::Threads m)

# Otherwise every complex product calls a library routine that sorts out infinities.
check_c_compiler_flag(-fcx-limited-range AJ_HAVE_LIMITED_RANGE)
if(AJ_HAVE_LIMITED_RANGE)
    target_compile_options(antijam_internals INTERFACE -fcx-limited-range)
endif()

set_source_files_properties(${kernels} PROPERTIES COMPILE_OPTIONS -ffp-contract=fast)
set_source_files_properties(base/gaussian_kernel.c PROPERTIES COMPILE_OPTIONS -ffp-contract=off)

add_library(antijam_portable OBJECT ${sources})
target_link_libraries(antijam_portable PRIVATE antijam_internals)
set(objects $<TARGET_OBJECTS:antijam_portable>)

if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64)$")
    target_compile_definitions(antijam_internals INTERFACE AJ_HAVE_AVX2)
    add_library(antijam_avx2 OBJECT ${kernels})
    target_link_libraries(antijam_avx2 PRIVATE antijam_internals)
    target_compile_definitions(antijam_avx2 PRIVATE AJ_BUILDING_AVX2)
    target_compile_options(antijam_avx2 PRIVATE -mavx2 -mfma)
    add_library(antijam_avx512 OBJECT
        base/cholesky_kernel.c base/samples_kernel.c fec/bcjr_kernel.c fec/max_log_kernel.c
        fec/max_log_8_kernel.c fec/shuffle_kernel.c ofdm/receive/stages/search_kernel.c
        ofdm/receive/stages/doppler_kernel.c
        vlc/app_kernel.c)
    target_link_libraries(antijam_avx512 PRIVATE antijam_internals)
    target_compile_definitions(antijam_avx512 PRIVATE AJ_BUILDING_AVX512)
    target_compile_options(antijam_avx512 PRIVATE -mavx512bw -mavx512dq -mfma)
    list(APPEND objects $<TARGET_OBJECTS:antijam_avx2> $<TARGET_OBJECTS:antijam_avx512>)
endif()

add_library(antijam SHARED ${objects})
target_link_libraries(antijam PRIVATE antijam_internals)
target_include_directories(antijam INTERFACE
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
    $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)

add_library(antijam_static STATIC EXCLUDE_FROM_ALL ${objects})
target_link_libraries(antijam_static PUBLIC antijam_internals)

install_shared_library(antijam SOVERSION 3)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/antijam DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
