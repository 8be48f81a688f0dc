# The wheel's compiled part: the core inside the extension, and Highway with it.
install(TARGETS _native DESTINATION apskshape)

get_target_property(highway_kind hwy::hwy TYPE)
if(highway_kind STREQUAL SHARED_LIBRARY)
    set_target_properties(_native PROPERTIES INSTALL_RPATH "$ORIGIN")
    install(FILES $<TARGET_FILE:hwy::hwy> DESTINATION apskshape
        RENAME $<TARGET_SONAME_FILE_NAME:hwy::hwy>)
endif()
