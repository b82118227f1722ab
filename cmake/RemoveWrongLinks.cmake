# Runs while installing. Both releases of 0.1.0 gave their libraries the same file names, so where
# both were installed, one's soname links lead to the other's libraries. The loader follows such a
# link without a check, and ldconfig leaves it there.
get_filename_component(folder "${library_folder}" ABSOLUTE BASE_DIR "${CMAKE_INSTALL_PREFIX}")
foreach(library libantijam libgnuradio-antijam)
    foreach(number 0 1 2)
        set(link "$ENV{DESTDIR}${folder}/${library}.so.${number}")
        if(IS_SYMLINK "${link}" AND EXISTS "${link}")
            file(STRINGS "${link}" soname REGEX "^${library}\\.so\\.[0-9]+$" LIMIT_COUNT 1)
            if(soname AND NOT soname STREQUAL "${library}.so.${number}")
                message(STATUS "Removing: ${link}, which leads to ${soname}")
                file(REMOVE "${link}")
            endif()
        endif()
    endforeach()
endforeach()
