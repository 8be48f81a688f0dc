# The wheel's compiled part. The core is inside the extension, and so are Highway and FFTW where the
# system has archives of them. Where it has shared libraries, they are copied beside the extension.
# cmake/notices has their licences.
install(TARGETS _native DESTINATION apskshape)
set_target_properties(_native PROPERTIES INSTALL_RPATH "$ORIGIN")

get_target_property(highway_kind hwy::hwy TYPE)
if(highway_kind STREQUAL SHARED_LIBRARY)
    install(FILES $<TARGET_FILE:hwy::hwy> DESTINATION apskshape
        RENAME $<TARGET_SONAME_FILE_NAME:hwy::hwy>)
endif()

foreach(library IN LISTS shared_fftw)
    get_filename_component(file ${library} REALPATH)
    get_filename_component(name ${library} NAME)
    install(FILES ${file} DESTINATION apskshape RENAME ${name}.3) # every FFTW 3 has this soname
endforeach()
